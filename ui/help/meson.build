ui_sources += files('guide.c', 'lesson.c')

configure_file(output: 'manual-folder.h',
  configuration: {'MANUALDIR': '"@0@"'.format(get_option('prefix') / manual / 'docs')},
)
