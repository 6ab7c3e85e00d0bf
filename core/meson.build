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
foreach part : ['base', 'transform', 'transpose', 'io', 'decode', 'edit', 'sense', 'pick', 'heal', 'restore', 'notes', 'transcribe', 'render', 'picture']
  subdir(part)
endforeach

core_lib = static_library('qanvas-core', core_sources,
  dependencies: core_deps,
  c_pch: 'pch/core-pch.h',
  c_args: ['-ffunction-sections', '-fno-semantic-interposition'],
)
core_dep = declare_dependency(
  link_with: core_lib,
  dependencies: core_deps,
  include_directories: '.',
)

# The programs use more of core than is exported, so they link it statically.
libqanvas = shared_library('qanvas',
  link_whole: core_lib,
  dependencies: core_deps,
  link_args: ['-Wl,--gc-sections,--version-script=' + meson.current_source_dir() / 'qanvas.map'],
  link_depends: 'qanvas.map',
  version: '0.0.0',
  install: true,
)
install_headers('qanvas.h')
import('pkgconfig').generate(
  name: 'qanvas',
  description: 'Invertible constant-Q transforms, and the renderer of Qanvas projects',
  libraries: ['-L${libdir}', '-lqanvas'],
  requires: 'glib-2.0',
)
