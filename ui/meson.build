ui_deps = [
  core_dep,
  dependency('gtk4', version: '>= 4.8'),
  dependency('libadwaita-1', version: '>= 1.2'),
  dependency('portaudio-2.0'),
  dependency('soxr'),
]

ui_sources = files('document.c', 'draft.c', 'settings.c')
foreach part : ['audio', 'canvas', 'tools', 'window']
  subdir(part)
endforeach

ui_lib = static_library('qanvas-ui', ui_sources, dependencies: ui_deps)
ui_dep = declare_dependency(link_with: ui_lib, dependencies: ui_deps, include_directories: '.')
