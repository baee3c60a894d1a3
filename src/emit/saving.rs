//! How a plan compares with the written order.

use std::fmt;

use crate::model::Plan;
use crate::number::{percent, significant};

/// Shares are of the written cost.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Saving {
    None,
    /// With the written cost as a multiple of the plan's, where that says more than the share.
    Less(f64, Option<f64>),
    /// A published algorithm may do worse than the written order.
    More(f64),
}

impl Saving {
    pub fn of(plan: &Plan) -> Self {
        let (planned, written) = (plan.cost(), plan.written_cost());
        if (planned - written).abs() <= 1e-12 * written {
            Self::None
        } else if planned > written {
            Self::More(planned / written - 1.0)
        } else {
            Self::Less(1.0 - planned / written, (planned > 0.0 && written >= 1.5 * planned).then(|| written / planned))
        }
    }

    /// Such as `13.5 times as cheap`.
    pub fn multiple(self) -> Option<String> {
        let Self::Less(_, Some(times)) = self else { return None };
        Some(format!("{} times as cheap", significant(times, 3)))
    }
}

impl fmt::Display for Saving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => f.write_str("as written"),
            Self::Less(share, _) => write!(f, "{} less", percent(share)),
            Self::More(share) => write!(f, "{} more", percent(share)),
        }?;
        self.multiple().map_or(Ok(()), |multiple| write!(f, ", {multiple}"))
    }
}
