server_sources += files('member.c', 'pulse.c', 'survey.c', 'sweep.c', 'synthesis.c', 'traces.c',
  'waveform.c', 'whole.c')
