server_sources += files('band.c', 'chirp.c', 'contour.c', 'member.c', 'pulse.c', 'reader.c',
  'request.c',
  'survey.c', 'sweep.c', 'traces.c', 'waveform.c', 'whole.c')
