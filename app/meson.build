qanvas_cli = executable('qanvas-cli',
  'qanvas-cli.c',
  'cmd-batch.c',
  'cmd-info-json.c',
  'cmd-info.c',
  'cmd-notes.c',
  'cmd-sound.c',
  'cmd-spectrogram.c',
  'input.c',
  'progress.c',
  dependencies: [core_dep, dependency('cairo')],
  install: true,
)

qanvas = executable('qanvas', 'qanvas.c', resources, dependencies: ui_dep, install: true)
