//! A law that asks for the whole surface gets it, whenever it is read.

use facetflow_engine::{Settings, Simulation};
use facetflow_generate::Symmetry;
use facetflow_host::load_policy;
use facetflow_plugin::{Event, Facets, Law, Needs, Plugin, Policy};

use crate::support::*;

/// Moves each facet by its mean height, and fails unless its batch tiles a box of this area.
struct Auditor {
    box_area: f64,
}

impl Plugin for Auditor {
    fn needs(&self) -> Needs {
        Needs::WHOLE_SURFACE | Needs::AREA | Needs::MEAN_HEIGHT | Needs::NEIGHBOURS
    }
}

impl Law for Auditor {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        assert_eq!(facets.normal.len(), facets.count);
        assert_eq!(facets.edge_start.len(), facets.count + 1);
        let covered: f64 = (0..facets.count).map(|i| facets.area[i] * facets.normal[i][2]).sum();
        // Step control also shows the law the whole surface a sixty-fourth larger.
        let is_covered =
            |dilation: f64| (covered / self.box_area - dilation * dilation).abs() < 1e-6;
        assert!(is_covered(1.0) || is_covered(65.0 / 64.0), "{covered} of {}", self.box_area);
        for facet in 0..facets.count {
            for edge in facets.edges(facet) {
                let neighbour = facets.edge_neighbour[edge] as usize;
                assert_eq!(facets.edge_normal[edge], facets.normal[neighbour]);
                assert!(facets.edges(facet).contains(&(facets.edge_previous[edge] as usize)));
                assert!(facets.edges(neighbour).any(|twin| {
                    facets.edge_neighbour[twin] as usize == facet
                        && (facets.edge_length[twin] - facets.edge_length[edge]).abs() < 1e-6
                }));
            }
        }
        velocities.copy_from_slice(facets.mean_height);
        Ok(())
    }
}

/// Has the law read on every candidate of an ambiguous event.
struct MostPersistent;

impl Plugin for MostPersistent {
    fn needs(&self) -> Needs {
        Needs::PERSISTENCE
    }
}

impl Policy for MostPersistent {
    fn choose(&self, event: &Event<'_>) -> Result<usize, String> {
        Ok(event.best(|resolution| resolution.persistence))
    }
}

#[test]
fn every_reading_covers_the_box_with_mutual_neighbours() {
    // More facets than one tile holds.
    let start = random_surface(Symmetry::Fourfold, 9000, 1);
    let box_area = start.domain()[0] * start.domain()[1];
    for policy in [load_policy("energy", &[]).unwrap(), Box::new(MostPersistent)] {
        let law = Box::new(Auditor { box_area });
        let mut simulation =
            Simulation::new(start.clone(), law, policy, Settings::default()).unwrap();
        simulation.run(until(0.03)).unwrap();
        assert!(events(&mut simulation) > 50);
    }
}

#[test]
fn a_local_law_moves_the_surface_alike_in_batches_and_whole() {
    let start = random_surface(Symmetry::Sixfold, 600, 2);
    let [in_batches, whole] = [Needs::NOTHING, Needs::WHOLE_SURFACE].map(|extent| {
        let law = law(Needs::MEAN_HEIGHT | extent, |facets, index| facets.mean_height[index]);
        let mut simulation = with_law(&start, law, at_accuracy(0.005));
        simulation.run(until(0.8)).unwrap();
        heights(simulation.surface())
    });
    assert!(distance(&whole, &in_batches) < 1e-3);
}
