// The residual estimator of Brenner, Gudi and Sung. It has the size of the error in the energy norm
// up to an unknown constant: it steers refinement, and is no bound. For D = 1 and clamped edges,
//
//   η²(T) = h_T⁴ ‖f − Δ²u_h‖² + Σ_{E ⊂ ∂T} σ_E²/h_E ‖[∂u_h]‖²
//           + Σ_{interior E ⊂ ∂T} h_E ‖[∂_nn u_h]‖² + h_E³ ‖[∂_n Δu_h]‖².
#pragma once

#include "core/form/boundary.h"
#include "core/form/load.h"
#include "core/form/plate.h"

// Writes η²(T) for each cell.
bool residual_indicators(const PlateForm *form, const Boundary *boundary, const Load *load,
                         const double *nets, double *indicators, Fault *fault);
