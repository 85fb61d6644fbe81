#include "job/materials.h"

#include <strings.h>

#define E494_METALS "ASTM E494, Table X3.1"
#define E494_CERAMICS "ASTM E494, Table X3.2"

static const es_named_material materials[] = {
    {"steel", NULL, "steel", 7700, 5900, 3230, E494_METALS},
    {"stainless_steel", "stainless steel", "stainless steel 347", 7910, 5790, 3100, E494_METALS},
    {"aluminium", "aluminum", "aluminium", 2700, 6300, 3130, E494_METALS},
    {"titanium", NULL, "titanium", 4540, 6240, 3215, E494_METALS},
    {"copper", NULL, "copper", 8900, 4700, 2260, E494_METALS},
    {"brass", NULL, "brass", 8100, 4370, 2100, E494_METALS},
    {"nickel", NULL, "nickel", 8800, 5630, 2960, E494_METALS},
    {"inconel", NULL, "Inconel", 8250, 5720, 3020, E494_METALS},
    {"tungsten", NULL, "tungsten", 19100, 5460, 2620, E494_METALS},
    {"lead", NULL, "lead", 11400, 2160, 700, E494_METALS},
    {"acrylic", "pmma", "acrylic resin", 1180, 2670, 1120, E494_METALS},
    {"fused_silica", "fused silica", "fused quartz", 2200, 5930, 3750, E494_METALS},
    {"alumina", NULL, "sintered aluminium oxide, 92% dense", 3660, 9850, 5900, E494_CERAMICS},
    {"silicon_carbide", "silicon carbide", "sintered alpha silicon carbide", 3190, 12180, 7680,
     E494_CERAMICS},
    {"ice", NULL, "ice", 917, 3990, 1980, "Acoustic Properties of Solids (V), pzflex.cn"},
    {"water", NULL, "fresh water at 20 °C", 998, 1481, 0, "Commonly quoted values"},
    {"air", NULL, "dry air at 20 °C and 1 atm", 1.204, 343, 0, "Commonly quoted values"}};

const es_named_material *es_materials(size_t *count) {
    *count = sizeof materials / sizeof *materials;
    return materials;
}

const es_named_material *es_material_find(const char *name) {
    for (size_t i = 0; i < sizeof materials / sizeof *materials; i++) {
        const es_named_material *material = &materials[i];
        if (strcasecmp(name, material->name) == 0 ||
            (material->alias && strcasecmp(name, material->alias) == 0)) {
            return material;
        }
    }
    return NULL;
}
