# FFmpeg is not linked; see ffmpeg.h.
foreach name, least : {'avcodec': '59.37', 'avformat': '59.27', 'avutil': '57.28', 'swresample': '4.7'}
  core_deps += dependency('lib' + name, version: '>= ' + least).partial_dependency(compile_args: true)
endforeach
core_deps += dependency('dl')

core_sources += files(
  'cache.c',
  'error.c',
  'ffmpeg.c',
  'printable.c',
  'version.c',
  'workers.c',
)
