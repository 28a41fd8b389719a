//! Exact optimal transport between weighted points, under Euclidean distance.
//!
//! A multiscale network simplex with column generation. It runs on a few candidate arcs a point.
//! Pricing all the arcs then either proves the plan optimal or supplies better candidates. Each
//! level starts from a plan between clusters of its points. Memory is linear in the number
//! of points.
//!
//! The modules are listed from the foundations up: each imports only from those above it.

mod problem; // weighted points, and a plan between them
mod masses; // weights as exact, perturbed integers
mod drift; // the direction in which one cloud lies from the other
mod multiscale; // clusters of points, and a plan carried down to finer ones
mod weighted_nearest; // the arcs of least reduced cost, without visiting them all
mod pricing; // which arcs are worth a look
mod spanning_tree; // the basis, which holds a plan and its potentials
mod network_simplex; // pivots until no arc improves the plan
mod solve; // the levels, from coarse to fine

pub use problem::{Cloud, Move, Plan, Totals};
pub use solve::solve;
