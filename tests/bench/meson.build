executable('qanvas-bench', 'bench.c', 'audition.c', 'notes.c', 'pick.c', 'render.c', 'restore.c',
  'transform.c', 'transposition.c', 'undo.c', 'window.c',
  dependencies: [support_dep, ui_dep],
)
executable('qanvas-probe', 'probe.c', 'stall-watch.c', resources,
  dependencies: [support_dep, ui_dep],
)
