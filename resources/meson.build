gnome = import('gnome')
app_id = 'app.qanvas.Qanvas'
data = get_option('datadir')

resources = [
  gnome.compile_resources('resources', 'qanvas.gresource.xml'),
  # For a program that is run where it was built.
  gnome.compile_schemas(depend_files: app_id + '.gschema.xml'),
]

# What Help opens: the guide, and the pages for users that it leads to.
pages = ['guide', 'command-line', 'exporting', 'files', 'project-format']
make_page = [find_program('make-page.py'), find_program('cmark-gfm'), files('manual.css')]
manual_pages = []
foreach page : pages
  manual_pages += custom_target(page + '.html',
    input: '../docs' / page + '.md',
    output: page + '.html',
    depfile: page + '.d',
    command: [make_page, '@INPUT@', '@OUTPUT@', '@DEPFILE@', pages],
    install: true,
    install_dir: manual / 'docs',
  )
endforeach

install_data(app_id + '.desktop', install_dir: data / 'applications')
install_data(app_id + '.gschema.xml', install_dir: data / 'glib-2.0/schemas')
install_data(app_id + '.metainfo.xml', install_dir: data / 'metainfo')
install_data(app_id + '.xml', install_dir: data / 'mime/packages')
install_data('icons' / app_id + '.svg', install_dir: data / 'icons/hicolor/scalable/apps')
install_data('qanvas-cli.bash', rename: 'qanvas-cli', install_dir: data / 'bash-completion/completions')
install_man('qanvas.1', 'qanvas-cli.1')
gnome.post_install(
  glib_compile_schemas: true,
  gtk_update_icon_cache: true,
  update_desktop_database: true,
  update_mime_database: true,
)
