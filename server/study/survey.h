/* What a pulse's plan needs to know of the geometry. Times count from the signal's start. */
#ifndef ES_SURVEY_H
#define ES_SURVEY_H

#include "job/internal.h"
#include "study/waveform.h"

typedef struct {
    /* The range of the times at which each source is first felt by a body or a receiver. Plane
     * waves may arrive before 0. */
    double earliest, latest;
    double earliest_of_any; /* the same for plane waves of any kind and direction */
    double passed;          /* by now, some source's direct wave may have reached every receiver */
    double rayleigh_limit;  /* below this omega, some body is small beside the wavelength */
} es_survey;

/* Takes in every value of the job's sweep. */
bool es_survey_take(const es_job *job, const es_signal *signal, es_survey *survey,
                    es_problem *problem);

#endif
