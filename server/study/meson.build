server_sources += files('band.c', 'check.c', 'chirp.c', 'contour.c', 'member.c', 'pulse.c',
  'reader.c', 'request.c', 'survey.c', 'sweep.c', 'trace_error.c', 'traces.c', 'waveform.c',
  'whole.c')
