project('qanvas', ['c', 'cpp'],
  version: '0.2.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'warning_level=2', 'buildtype=release', 'debug=true'],
)

manual = get_option('datadir') / 'doc/qanvas'

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DQV_VERSION="@0@"'.format(meson.project_version()),
  '-DGETTEXT_PACKAGE="qanvas"',
  '-DLOCALEDIR="@0@"'.format(get_option('prefix') / get_option('localedir')),
  # These let loops vectorise; neither changes a result.
  '-fno-math-errno',
  '-fno-trapping-math',
  language: 'c',
)

subdir('core')
subdir('resources')
subdir('ui')
subdir('app')
subdir('po')
if get_option('tests')
  subdir('examples')
  subdir('tests')
endif

install_data('README.md', install_dir: manual)
install_subdir('docs', install_dir: manual)
install_subdir('examples', install_dir: manual, exclude_files: 'meson.build')
