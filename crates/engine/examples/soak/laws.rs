//! Laws that no user would want, which bring about events that the stock laws seldom do.

use facetflow_kernel::scramble;
use facetflow_plugin::{Facets, Law, Needs, Plugin};

/// Fresh random velocities at every step.
pub struct RandomVelocities;

impl Plugin for RandomVelocities {
    fn needs(&self) -> Needs {
        Needs::RANDOM
    }
}

impl Law for RandomVelocities {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        for (velocity, draw) in velocities.iter_mut().zip(facets.random) {
            *velocity = draw - 0.5;
        }
        Ok(())
    }
}

/// One of three vertical velocities for each orientation, so that planes tie.
pub struct FewVelocities {
    pub seed: u64,
}

impl Plugin for FewVelocities {
    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}

impl Law for FewVelocities {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        for (velocity, &[x, y, z]) in velocities.iter_mut().zip(facets.normal) {
            *velocity = (scramble(self.seed ^ x.to_bits(), y.to_bits()) % 3) as f64 * z;
        }
        Ok(())
    }
}

/// Level facets move at `velocity`. The others stand still, but for noise of the size `disorder`.
pub struct MovingFloor {
    pub velocity: f64,
    pub disorder: f64,
}

impl Plugin for MovingFloor {
    fn needs(&self) -> Needs {
        Needs::RANDOM
    }
}

impl Law for MovingFloor {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        for (facet, velocity) in velocities.iter_mut().enumerate() {
            let up = facets.normal[facet][2];
            let noise = self.disorder * (facets.random[facet] - 0.5) * up;
            *velocity = if up == 1.0 { self.velocity } else { noise };
        }
        Ok(())
    }
}
