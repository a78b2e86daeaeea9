// The keys of the equations that are posed as a System, and what they ask of the other keys.
#include "core/formula/derivative.h"
#include "server/field/image.h"
#include "server/field/mask.h"
#include "server/spec/keys.h"

#include <limits.h>
#include <string.h>

static const char LOGARITHMIC_ENERGY[] = "600*(c*log(c) + (1 - c)*log(1 - c) + 3*c*(1 - c))";

enum { INPAINTING_STEPS = 40 };

static const unsigned PLACE = 1U << VARIABLE_X | 1U << VARIABLE_Y;

// A formula in the given variables, or else the default, which may be NULL.
static bool read_function(const Value *value, unsigned variables, const char *fallback,
                          Formula *formula) {
    Value given = *value;
    const cJSON text = {.type = cJSON_String, .valuestring = (char *)fallback};
    given.json = value->json || !fallback ? value->json : &text;
    return read_formula_in(&given, variables, formula);
}

static bool echo_positive(const Value *value, double *number) {
    if (!read_positive(value, number))
        return false;
    put_number(&value->reading->echo, value->key, *number);
    return true;
}

static bool echo_integer(const Value *value, int least, int most, int *integer) {
    if (!read_integer(value, least, most, integer))
        return false;
    put_integer(&value->reading->echo, value->key, *integer);
    return true;
}

// One number, or a falling list.
static bool read_epsilons(const Value *value, Parameters *given) {
    bool listed = cJSON_IsArray(value->json);
    if (value->json && !listed)
        given->epsilon_count = 1;
    if (listed ? !read_list(value, 1, MAX_EPSILONS, "a number, or a falling list of them",
                            &given->epsilon_count)
               : !read_positive(value, given->epsilons))
        return false;
    for (Value item = first_item(value); listed && item.json; item = next_item(item)) {
        if (!read_positive(&item, &given->epsilons[item.index]))
            return false;
        if (item.index > 0 &&
            !(given->epsilons[item.index] < 0.999 * given->epsilons[item.index - 1]))
            return refuse_type(&item, "less than the one before it");
    }
    if (given->epsilon_count == 1)
        put_number(&value->reading->echo, value->key, given->epsilons[0]);
    else
        put_numbers(&value->reading->echo, value->key, given->epsilons, given->epsilon_count);
    return true;
}

static bool read_von_karman(const Value *keys, Parameters *given) {
    return read_function(&keys[0], PLACE, "0", &given->data) &&
           read_function(&keys[1], PLACE, NULL, &given->initial);
}

static bool read_monge_ampere(const Value *keys, Parameters *given) {
    Value exact = member(keys->parent->parent, "exact");
    const char *fallback = "0";
    return require(&keys[0], "0.001") && read_epsilons(&keys[0], given) &&
           (keys[1].json || !exact.json || read_formula_text(&exact, &fallback)) &&
           read_function(&keys[1], PLACE, fallback, &given->data);
}

static bool read_cahn_hilliard(const Value *keys, Parameters *given) {
    Scope *scope = &keys->reading->scope;
    for (int i = 0; i < scope->definition_count; i++)
        if (strcmp(scope->definitions[i].name, "c") == 0)
            return FAIL(keys->reading->fault, FAULT_INVALID, "/let/c",
                        "In this equation c is the concentration. Choose another name.");
    if (!require(&keys[0], "\"0.63 + 0.05*noise()\"") ||
        !read_function(&keys[0], PLACE | 1U << VARIABLE_NOISE, NULL, &given->initial) ||
        !require(&keys[1], "1e-6") || !echo_positive(&keys[1], &given->dt) ||
        !require(&keys[2], "100") || !echo_integer(&keys[2], 1, MAX_TIME_STEPS, &given->steps) ||
        !read_function(&keys[3], 1U << VARIABLE_U, LOGARITHMIC_ENERGY, &given->energy) ||
        !read_function(&keys[4], 1U << VARIABLE_U, "1", &given->mobility) ||
        !echo_integer(&keys[5], 0, INT_MAX, &given->seed) ||
        (keys[6].json && !echo_integer(&keys[6], 1, MAX_TIME_STEPS, &given->frames)))
        return false;
    const Node *mobility = &scope->graph->nodes[given->mobility.term];
    return mobility->op != OP_CONSTANT || (mobility->value > 0 && isfinite(mobility->value)) ||
           refuse_type(&keys[4], "above 0");
}

// The echo is the file's own base64, in one spelling.
static bool read_png(const Value *value, Raster *raster) {
    Reading *reading = value->reading;
    Text png;
    if (!require(value, "the output of base64 -w0 image.png"))
        return false;
    const char *text = cJSON_GetStringValue(value->json),
               *comma = text && strncmp(text, "data:", 5) == 0 ? strchr(text, ',') : NULL;
    if (!text || !text_from_base64(reading->pool, comma ? comma + 1 : text, &png))
        return refuse_type(value, "a PNG file in base64");
    if (!raster_from_png(reading->pool, png, place_of_value(value).text, raster, reading->fault))
        return false;
    Text base64 = text_to_base64(reading->pool, png);
    put_string(&reading->echo, value->key, base64.bytes ? base64.bytes : "");
    return true;
}

static bool read_damage(const Value *value, Image *image) {
    Raster mask = {0};
    int count = image->width * image->height, whole = 0;
    bool *damaged = NEW(value->reading->pool, bool, count);
    if (!read_png(value, &mask) || pool_exhausted(value->reading->pool, value->reading->fault))
        return false;
    if (mask.width != image->width || mask.height != image->height)
        return REFUSE(
            value,
            "The mask has %d × %d pixels, but the image has %d × %d. Make them the same size.",
            mask.width, mask.height, image->width, image->height);
    mask_read(&mask, damaged);
    for (int p = 0; p < count; p++)
        whole += !damaged[p];
    image->damaged = damaged;
    return whole > 0 || REFUSE(value, "The mask is white all over, so nothing is left to paint "
                                      "from. It should be white only where the image is damaged.");
}

static bool read_inpainting(const Value *keys, Parameters *given) {
    double gap;
    Raster raster;
    if (!read_png(&keys[0], &raster) ||
        !image_from_raster(keys->reading->pool, &raster, &given->image, keys->reading->fault) ||
        !read_damage(&keys[1], &given->image) ||
        !image_gap(&given->image, &gap, keys->reading->fault))
        return false;
    given->epsilons[0] = greater(2, round(gap / 2));
    given->epsilons[1] = 1;
    given->epsilon_count = 2;
    given->fidelity = 1;
    given->dt = greater(10, round(pow(gap, 3) / 10));
    given->steps = INPAINTING_STEPS;
    return read_epsilons(&keys[2], given) && echo_positive(&keys[3], &given->fidelity) &&
           echo_positive(&keys[4], &given->dt) &&
           echo_integer(&keys[5], 1, MAX_TIME_STEPS / given->epsilon_count, &given->steps) &&
           read_function(&keys[6], PLACE, NULL, &given->initial);
}

static bool read_strain_gradient(const Value *keys, Parameters *given) {
    Lame *lame = &given->lame;
    if (!require(&keys[0], "1") || !echo_positive(&keys[0], &lame->mu) || !require(&keys[1], "2") ||
        !read_number(&keys[1], &lame->lambda) || !require(&keys[2], "0.1") ||
        !read_number(&keys[2], &given->gamma))
        return false;
    if (!(lame->lambda > -lame->mu && lame->lambda <= 1e6 * lame->mu))
        return refuse_type(&keys[1], "above -mu, and at most a million times mu");
    if (!(given->gamma >= 0 && given->gamma <= 1e15))
        return refuse_type(&keys[2], "a length, from 0 to 1e15");
    put_number(&keys->reading->echo, keys[1].key, lame->lambda);
    put_number(&keys->reading->echo, keys[2].key, given->gamma);
    return true;
}

enum { MAX_KEYS = 9 };

// A reader gets the values of its keys after "type", in this order. `names` are those of the
// variables from VARIABLE_U on.
static const struct Row {
    const Equation *equation;
    const char *keys[MAX_KEYS];
    bool (*read)(const Value *keys, Parameters *given);
    const char *names[VARIABLE_COUNT - VARIABLE_U];
} ROWS[] = {
    {&VON_KARMAN, {"type", "psi", "initial"}, read_von_karman, {0}},
    {&MONGE_AMPERE, {"type", "epsilon", "g"}, read_monge_ampere, {"u", "ux", "uy"}},
    {&CAHN_HILLIARD,
     {"type", "initial", "dt", "steps", "energy", "mobility", "seed", "frames"},
     read_cahn_hilliard,
     {"c", [VARIABLE_NOISE - VARIABLE_U] = "noise"}},
    {&INPAINTING,
     {"type", "image_base64", "mask_base64", "epsilons", "fidelity", "dt", "steps", "initial"},
     read_inpainting,
     {0}},
    {&STRAIN_GRADIENT, {"type", "mu", "lambda", "gamma"}, read_strain_gradient, {0}},
};

static const struct Row *row_of(const Equation *equation) {
    for (int i = 0; i < COUNT_OF(ROWS); i++)
        if (ROWS[i].equation == equation)
            return &ROWS[i];
    return NULL;
}

const char *const *variable_names(const Equation *equation) {
    return row_of(equation) ? row_of(equation)->names : NULL;
}

bool read_system(const Value *value, Problem *problem) {
    const struct Row *row = row_of(problem->equation);
    Writer *echo = &value->reading->echo;
    Value keys[MAX_KEYS];
    for (int i = 1; row->keys[i]; i++)
        keys[i - 1] = member(value, row->keys[i]);
    open_object(echo, value->key);
    put_string(echo, "type", problem->equation->name);
    if ((cJSON_IsObject(value->json) && !read_object(value, row->keys)) ||
        !row->read(keys, &problem->parameters))
        return false;
    close_object(echo);
    const Image *image = &problem->parameters.image;
    if (image->colour)
        problem->domain =
            (Domain){DOMAIN_LATTICE,
                     .lattice = {"rectangle", {{0, 0}, {image->width, image->height}}, {1, 1}}};
    return true;
}

static bool read_pair(const Value *value, Formula *first, Formula *second) {
    int count;
    if (!read_list(value, 2, 2, "a pair of formulas, one for each direction", &count))
        return false;
    Value x = first_item(value), y = next_item(x);
    open_array(&value->reading->echo, value->key);
    bool ok = read_formula(&x, first) && read_formula(&y, second);
    close_array(&value->reading->echo);
    return ok;
}

bool read_system_exact(const Value *value, Problem *problem) {
    return problem->equation == &STRAIN_GRADIENT && value->json
               ? read_pair(value, &problem->exact, &problem->parameters.second_exact)
               : read_formula(value, &problem->exact);
}

// −(1 − γ²Δ)(μΔu + (λ + μ)∇ div u)
static Formula elastic_load(const Problem *problem, Variable along) {
    Graph *g = problem->graph;
    const Parameters *given = &problem->parameters;
    const Term u[2] = {problem->exact.term, given->second_exact.term};
    Term divergence = sum(g, derivative(g, u[0], VARIABLE_X), derivative(g, u[1], VARIABLE_Y));
    Term navier =
        sum(g, scaled(g, given->lame.mu, laplacian(g, u[along])),
            scaled(g, given->lame.lambda + given->lame.mu, derivative(g, divergence, along)));
    return (Formula){
        g, difference(g, scaled(g, square(given->gamma), laplacian(g, navier)), navier), "/exact"};
}

bool read_system_load(const Value *value, Problem *problem) {
    Graph *g = problem->graph;
    Formula *f = &problem->loading.f, exact = problem->exact;
    if (problem->equation->has_inertia)
        return !value->json ||
               REFUSE_AS(FAULT_UNSUPPORTED, value, "The equation %s has no load. Leave \"f\" out.",
                         problem->equation->name);
    if (problem->equation == &VON_KARMAN)
        return (!exact.graph ||
                require(value, "Δ²ξ − [ψ,ξ], since it cannot be derived without ψ")) &&
               read_function(value, PLACE, "0", f);
    if (!exact.graph && !require(value, problem->equation == &MONGE_AMPERE ? "1" : "[1, 0]"))
        return false;
    if (value->json)
        return problem->equation == &MONGE_AMPERE
                   ? read_formula_in(value, PLACE | 7U << VARIABLE_U, f)
                   : read_pair(value, f, &problem->parameters.second_load);
    if (problem->equation == &MONGE_AMPERE) {
        *f = (Formula){
            g,
            difference(g, product(g, partial(g, exact.term, 2, 0), partial(g, exact.term, 0, 2)),
                       power(g, partial(g, exact.term, 1, 1), 2)),
            "/exact"};
    } else {
        *f = elastic_load(problem, VARIABLE_X);
        problem->parameters.second_load = elastic_load(problem, VARIABLE_Y);
    }
    return true;
}

bool check_system(const Value *method, const Problem *problem) {
    const Equation *equation = problem->equation;
    const Rule *rule = problem->rules.items;
    const struct {
        bool broken;
        const char *key, *need;
    } needs[] = {
        {problem->domain.kind == DOMAIN_BOX, "domain", "a plane domain"},
        {problem->domain.kind == DOMAIN_DISK && equation->support != CLAMPED, "domain",
         "straight edges: give the domain as a polygon"},
        {problem->element != &C0IP, "method", "the method c0ip"},
        {problem->has_plate, "plate", "no \"plate\": its constants are those of \"equation\""},
        {problem->loading.point_count > 0 && equation != &VON_KARMAN, "point_loads",
         "no point loads"},
    };
    for (int i = 0; i < COUNT_OF(needs); i++) {
        Value value = member(method->parent, needs[i].key);
        if (needs[i].broken)
            return REFUSE_AS(FAULT_UNSUPPORTED, &value, "The equation %s takes %s.", equation->name,
                             needs[i].need);
    }
    Value boundary = member(method->parent, "boundary");
    return (problem->rules.count == 1 && rule->support == equation->support && !rule->where.graph &&
            !rule->data.graph && !rule->name) ||
           REFUSE_AS(FAULT_UNSUPPORTED, &boundary,
                     "The equation %s has the conditions \"%s\" all round. Leave \"boundary\" out.",
                     equation->name, SUPPORT_NAMES[equation->support]);
}
