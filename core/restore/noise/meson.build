core_sources += files('cues.c', 'excerpt.c', 'floor.c', 'floor-network.c', 'grid.c', 'history.c',
  'noise.c', 'pilot.c', 'pre-echo.c', 'profile.c', 'spectrum.c', 'tiles.c', 'wiener.c')
