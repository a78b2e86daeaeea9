#include "core/integral/pressure.h"

#include "core/base/vector.h"

// A piece whose error may be over this share of f's range on it is not resolved.
static const double UNRESOLVED = 0.1;

// A piece that was halved this often has next to none of its cell's area.
enum { DEEP = 8 };

static int side_count(const Side *side) {
    return side ? 1 + side_count(side->earlier) : 0;
}

// The lenses of one cell. Only those from cuts of each other's parts can overlap.
typedef struct {
    double squares, polynomials;
    int nesting;
} Lenses;

static void add_lens(const Samples *s, double cell_area, Lenses *lenses, CellPressure *cell) {
    const Lens *lens = s->piece->lens;
    lenses->squares += square(lens->jump) * lens_area(lens) / 2; // it comes twice
    lenses->polynomials += s->miss / sqrt(cell_area);
    lenses->nesting = max_int(lenses->nesting, side_count(&lens->sides[0]));
    cell->lenses = sqrt(lenses->nesting * lenses->squares) + lenses->polynomials;
    cell->mass += lens->jump * lens_area(lens) / 2 + s->miss;
}

static void add_piece(const Samples *s, double absolute, double squares, Pressure *pressure) {
    const Piece *piece = s->piece;
    CellPressure *cell = &pressure->cells[s->at.cell];
    cell->squares += squares;
    cell->mass += sqrt(piece_area(piece) * squares);
    pressure->ripple += square(piece->ripple);
    cell->defect = sqrt(square(cell->defect) + square(piece->defect));
    pressure->unresolved += piece->relative > UNRESOLVED && !piece->gentle ? absolute : 0;
    pressure->at_poles += s->miss == INFINITY ? absolute : 0;
    cell->deep += s->miss < INFINITY && piece->depth >= DEEP ? absolute : 0;
    pressure->diverges |= piece->diverges;
}

// A pole may lie a rounding error off a vertex. The other cells there then see a finite load.
static bool add_deep_pieces(const Mesh *mesh, Pressure *pressure, Fault *fault) {
    if (pressure->cells[pressure->worst_cell].miss < INFINITY)
        return true;
    SCOPED Pool scratch = {0};
    bool *near_pole = NEW(&scratch, bool, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            near_pole[cell_vertex(mesh, cell, corner)] |= pressure->cells[cell].miss == INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        bool near = false;
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            near |= near_pole[cell_vertex(mesh, cell, corner)];
        pressure->at_poles += near ? pressure->cells[cell].deep : 0;
    }
    return true;
}

bool integrate_pressure(Pool *pool, const BrokenSpace *broken, Program *f, Demand demand,
                        Pressure *pressure, Fault *fault) {
    SCOPED Pool scratch = {0};
    *pressure = (Pressure){NEW(pool, double, broken_size(broken)),
                           .cells = NEW(pool, CellPressure, broken->mesh->cell_count)};
    Sampler *sampler = pool_exhausted(pool, fault)
                           ? NULL
                           : sampler_create(&scratch, broken, f, FOR_MOMENTS, demand, fault);
    if (!sampler)
        return false;
    Lenses lenses = {0};
    for (Samples s; sampler_next(sampler, &s);) {
        CellPressure *cell = &pressure->cells[s.at.cell];
        int n = cell_basis(broken, s.at.cell)->size;
        double absolute = 0, squares = 0;
        for (int q = 0; q < s.at.count; q++) {
            double force = s.at.weight[q] * s.output[0][q];
            vector_add(n, force, basis_row(&s.at, VALUE, q),
                       pressure->dual_nets + broken->start[s.at.cell]);
            absolute += s.at.weight[q] * fabs(s.output[0][q]);
            squares += force * s.output[0][q];
        }
        lenses = s.first_of_cell ? (Lenses){0} : lenses;
        if (s.piece->kind == PIECE_LENS)
            add_lens(&s, cell_area(broken->mesh, s.at.cell), &lenses, cell);
        else
            add_piece(&s, absolute, squares, pressure);
        cell->miss += s.miss;
        pressure->absolute += absolute;
        pressure->doubt += s.miss < INFINITY ? s.miss : absolute;
        if (cell->miss > pressure->cells[pressure->worst_cell].miss)
            pressure->worst_cell = s.at.cell;
    }
    pressure->ripple = sqrt(pressure->ripple);
    return !sampler_failed(sampler) && add_deep_pieces(broken->mesh, pressure, fault);
}

double pressure_missed(const Pressure *pressure, int cell_count, Demand demand) {
    double missed = pressure->ripple;
    for (int cell = 0; cell < cell_count; cell++)
        missed +=
            pressure->cells[cell].miss > 0 ? demand.weights[cell] * pressure->cells[cell].miss : 0;
    return missed;
}
