core_deps = [
  dependency('gio-2.0', version: '>= 2.74'),
  dependency('fftw3'),
  dependency('fftw3f'),
  dependency('json-glib-1.0'),
  dependency('libpng'),
  dependency('sndfile', version: '>= 1.2'),
  dependency('threads'),
  cc.find_library('m'),
]

core_sources = []
foreach part : ['base', 'transform', 'io', 'edit', 'sense', 'pick', 'heal', 'render', 'picture']
  subdir(part)
endforeach

core_lib = static_library('qanvas-core', core_sources,
  dependencies: core_deps,
  gnu_symbol_visibility: 'hidden',
)
core_dep = declare_dependency(
  link_with: core_lib,
  dependencies: core_deps,
  include_directories: '.',
)
