# Debian 12's versions are the floor: what they offer is not called deprecated under a later one.
oldest_versions = declare_dependency(compile_args: [
  '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2',
  '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
])

ui_deps = [
  core_dep,
  oldest_versions,
  dependency('gtk4', version: '>= 4.8'),
  dependency('libadwaita-1', version: '>= 1.2'),
  dependency('portaudio-2.0'),
  dependency('soxr'),
]

ui_sources = files('document.c', 'draft.c', 'settings.c', 'step-name.c')
foreach part : ['actions', 'application', 'audio', 'canvas', 'help', 'lanes', 'look', 'note-tool', 'notes', 'repair', 'select', 'tools', 'window']
  subdir(part)
endforeach

ui_lib = static_library('qanvas-ui', ui_sources, c_pch: 'pch/ui-pch.h', dependencies: ui_deps)
ui_dep = declare_dependency(link_with: ui_lib, dependencies: ui_deps, include_directories: '.')
