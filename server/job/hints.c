#include "job/hints.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 48 };

/* Other words for the same thing, folded. */
static const char *const synonyms[][2] = {{"rho", "density"},     {"nu", "poisson"},
                                          {"e", "young"},         {"g", "mu"},
                                          {"vp", "c_p"},          {"vs", "c_s"},
                                          {"cl", "c_p"},          {"ct", "c_s"},
                                          {"vacuum", "void"},     {"cavity", "void"},
                                          {"hole", "void"},       {"disc", "circle"},
                                          {"disk", "circle"},     {"l", "P"},
                                          {"longitudinal", "P"},  {"force", "point_force"},
                                          {"sh", "antiplane"},    {"vertices", "points"},
                                          {"points", "vertices"}, {"waves", "incident"},
                                          {"times", "time"}};

/* Keys of which an object takes one. */
static const char *const rivals[][2] = {
    {"omega", "frequency"}, {"accuracy", "elements_per_wavelength"},
    {"tolerance", "rank"},  {"model", "solver_id"},
    {"element", "delays"},  {"element", "weights"}};

/* Lower case, letters and digits only. */
static size_t fold(const char *name, char folded[LONGEST_NAME + 1]) {
    size_t length = 0;
    for (; *name && length < LONGEST_NAME; name++) {
        if (!strchr("_- .", *name)) {
            folded[length++] = (char)tolower((unsigned char)*name);
        }
    }
    folded[length] = '\0';
    return length;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Swapping neighbours is one edit. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns) {
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = least(cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]),
                             least(cost[i - 1][j], cost[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = least(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

/* 0 for the same word, more for a slip, and SIZE_MAX for another word. Short names differ by a
 * letter on purpose, as "SV" and "SH" or "c_s" and "q_s" do. */
static size_t remoteness(const char *given, const char *name, bool may_be_cut_short) {
    char typed[LONGEST_NAME + 1];
    char known[LONGEST_NAME + 1];
    size_t typed_length = fold(given, typed);
    size_t length = fold(name, known);
    for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++) {
        if (strcmp(typed, synonyms[i][0]) == 0 && strcmp(name, synonyms[i][1]) == 0) {
            return 0;
        }
    }
    size_t edits = edit_distance(typed, typed_length, known, length);
    if (edits == 0 || (typed[0] == known[0] && edits <= (size_t)(length >= 4) + (length >= 9))) {
        return edits;
    }
    return may_be_cut_short && typed_length >= 3 && strncmp(typed, known, typed_length) == 0
               ? 3
               : SIZE_MAX;
}

static const char *nearest(const char *given, const char *const *names, bool may_be_cut_short) {
    const char *found = NULL;
    size_t best = SIZE_MAX;
    for (; *names; names++) {
        size_t distance = remoteness(given, *names, may_be_cut_short);
        if (distance <= best) {
            found = distance < best ? *names : NULL; /* a tie is no hint */
            best = distance;
        }
    }
    return found;
}

const char *es_hint_name(const char *given, const char *const *names) {
    return nearest(given, names, false);
}

static bool would_be_refused(const es_node *object, const char *key) {
    bool refused = false;
    for (size_t i = 0; i < 2 * (sizeof rivals / sizeof *rivals); i++) {
        refused |= strcmp(key, rivals[i / 2][i % 2]) == 0 &&
                   json_object_get(object->json, rivals[i / 2][1 - i % 2]);
    }
    bool in_pulse = object->parent && json_object_get(object->parent->json, "pulse");
    return refused || (in_pulse && (strcmp(key, "omega") == 0 || strcmp(key, "frequency") == 0));
}

const char *es_hint_key(const es_node *object, const char *given, const char *const *keys) {
    const char *key = nearest(given, keys, true);
    return key && !would_be_refused(object, key) ? key : NULL;
}
