//! Weights as integers, so that flows balance exactly, perturbed so that no pivot is degenerate.
//!
//! Each supply gains one tiny unit and a single demand gains them all (Orden 1956). No proper
//! subset of the points then balances, so every arc of a plan's tree carries flow, each pivot
//! lowers the cost, and the simplex cannot cycle.

use super::problem::Totals;
use crate::{Error, Kind, Result};

/// A mass, as an exact integer.
pub type Amount = i128;

/// The low bits of an amount hold the perturbation.
const PERTURBATION_BITS: u32 = 24;
/// The total that is moved, before the shift. Far finer than a double's 53 bits.
const UNITS: f64 = (1u128 << 78) as f64;

/// Supplies and demands whose totals balance exactly.
pub struct Masses {
    /// Zero for a point without weight.
    pub supply: Vec<Amount>,
    pub demand: Vec<Amount>,
    /// Supply that reaches every target at no cost; zero when the totals are equal.
    pub spare: Amount,
    /// The weight that `UNITS` stands for.
    moved: f64,
}

impl Masses {
    /// For a partial match, `from` must have the smaller total.
    pub fn new(from: &[f64], to: &[f64], totals: Totals) -> Result<Self> {
        let (from_total, to_total) = (checked_total(from)?, checked_total(to)?);
        let partial = totals == Totals::Partial;
        // No target can take more than all that is moved, which also keeps the integers in range.
        let units = |weights: &[f64], total: f64| -> Vec<Amount> {
            weights.iter().map(|weight| ((weight / total).min(1.0) * UNITS) as Amount).collect()
        };
        let mut supply = units(from, from_total);
        let mut demand = units(to, if partial { from_total } else { to_total });

        let mut spare = demand.iter().sum::<Amount>() - supply.iter().sum::<Amount>();
        if spare < 0 || !partial {
            *largest(if spare < 0 { &mut demand } else { &mut supply }) += spare.abs();
            spare = 0;
        }
        let mut perturbation = 0;
        for amount in supply.iter_mut().chain([&mut spare]).filter(|amount| **amount > 0) {
            *amount = (*amount << PERTURBATION_BITS) + 1;
            perturbation += 1;
        }
        demand.iter_mut().for_each(|amount| *amount <<= PERTURBATION_BITS);
        *largest(&mut demand) += perturbation;
        Ok(Self { supply, demand, spare, moved: if partial { from_total } else { 1.0 } })
    }

    /// A flow in the caller's units, or `None` if it is only perturbation or rounding.
    pub fn weight(&self, amount: Amount, source: usize, target: usize) -> Option<f64> {
        let share = ((amount + (1 << (PERTURBATION_BITS - 1))) >> PERTURBATION_BITS) as f64 / UNITS;
        let capacity = self.supply[source].min(self.demand[target]);
        let dust = share == 0.0 || (share < 1e-14 && amount < capacity >> 24);
        (!dust).then_some(share * self.moved)
    }
}

fn checked_total(weights: &[f64]) -> Result<f64> {
    let total: f64 = weights.iter().sum();
    if total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0) {
        return Ok(total);
    }
    Err(Error::new(Kind::Argument, "weights must be finite, not negative, and not all zero."))
}

fn largest(amounts: &mut [Amount]) -> &mut Amount {
    amounts.iter_mut().max().expect("a cloud with a positive total has a point")
}
