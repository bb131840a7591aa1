//! Finds the inputs that a plugin reads without having asked for them.
//!
//! The plugin is called with stand-ins for all that it did not ask for, so that it cannot read
//! through a null pointer. It reads an input if its answer changes when that stand-in does.

use facetflow_plugin::{Event, Facets, Needs, Resolution, Totals};

/// An input, by its `Needs` bit, that bit's name, and the fields that it fills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Input {
    pub bit: Needs,
    name: &'static str,
    fields: &'static str,
}

const fn input(bit: Needs, name: &'static str, fields: &'static str) -> Input {
    Input { bit, name, fields }
}

const PERSISTENCE: Input = input(Needs::PERSISTENCE, "PERSISTENCE", "`persistence`");
const LAW_INPUTS: [Input; 9] = [
    input(Needs::AREA, "AREA", "`area`"),
    input(Needs::PERIMETER, "PERIMETER", "`perimeter`"),
    input(Needs::SIDES, "SIDES", "`sides`"),
    input(Needs::CENTROID, "CENTROID", "`centroid`"),
    input(Needs::MEAN_HEIGHT, "MEAN_HEIGHT", "`mean_height`"),
    input(Needs::EDGES, "EDGES", "the `edge_` arrays"),
    input(Needs::NEIGHBOURS, "NEIGHBOURS", "`edge_neighbour`"),
    input(Needs::TOTALS, "TOTALS", "`totals`"),
    input(Needs::RANDOM, "RANDOM", "`random`"),
];

/// Tells a plugin's author what to ask for, in Rust's words or in C's.
pub(crate) fn advice(inputs: &[Input], is_rust: bool) -> String {
    let prefix = if is_rust { "Needs::" } else { "FACETFLOW_NEEDS_" };
    let fields: Vec<_> = inputs.iter().map(|input| input.fields).collect();
    let bits: Vec<_> = inputs.iter().map(|input| format!("{prefix}{}", input.name)).collect();
    format!(
        "it reads {}, which it did not ask for; add {} to its `needs`",
        fields.join(" and "),
        bits.join(" | ")
    )
}

/// The inputs that `facets` lacks and a law reads. `answer` calls the law, and gives the bits of
/// its values unless it fails. If it `checks_bounds`, it is also called without each input.
pub(crate) fn read_by_law(
    facets: &Facets<'_>,
    needs: Needs,
    checks_bounds: bool,
    answer: impl Fn(&Facets<'_>) -> Option<Vec<u64>>,
) -> Vec<Input> {
    let lacking = LAW_INPUTS.into_iter().filter(|input| lacks(facets, needs, input.bit));
    let lacking: Vec<Input> = lacking.collect();
    if lacking.is_empty() {
        return Vec::new();
    }
    let small = StandIns::new(facets, false);
    let large = StandIns::new(facets, true);
    let answer_with = |changed: Needs, replacement: Option<&StandIns>| {
        let mut filled = *facets;
        for input in &lacking {
            let source = if input.bit == changed { replacement } else { Some(&small) };
            source.into_iter().for_each(|source| source.fill(&mut filled, input.bit));
        }
        answer(&filled)
    };
    let usual = answer_with(Needs::NOTHING, None);
    // A law that answers differently each time would seem to read everything.
    if usual != answer_with(Needs::NOTHING, None) {
        return Vec::new();
    }
    let is_read = |input: &Input| {
        answer_with(input.bit, Some(&large)) != usual
            || (checks_bounds && answer_with(input.bit, None) != usual)
    };
    lacking.iter().copied().filter(is_read).collect()
}

/// `PERSISTENCE`, if a policy's choice follows it.
pub(crate) fn read_by_policy(
    event: &Event<'_>,
    choose: impl Fn(&Event<'_>) -> Option<usize>,
) -> Vec<Input> {
    let favouring = |favourite: usize| {
        let mut resolutions: Vec<Resolution> = event.resolutions.to_vec();
        for (index, resolution) in resolutions.iter_mut().enumerate() {
            resolution.persistence = if index == favourite { 1.0 } else { -1.0 };
        }
        let mut changed = *event;
        changed.resolutions = &resolutions;
        choose(&changed)
    };
    let choices = [0, 0, 1, 1].map(favouring);
    let is_read = choices[0] == choices[1] && choices[2] == choices[3] && choices[0] != choices[2];
    Vec::from_iter(is_read.then_some(PERSISTENCE))
}

fn lacks(facets: &Facets<'_>, needs: Needs, bit: Needs) -> bool {
    let is_absent = match bit {
        Needs::AREA => facets.area.is_empty(),
        Needs::PERIMETER => facets.perimeter.is_empty(),
        Needs::SIDES => facets.sides.is_empty(),
        Needs::CENTROID => facets.centroid.is_empty(),
        Needs::MEAN_HEIGHT => facets.mean_height.is_empty(),
        Needs::EDGES => facets.edge_start.is_empty(),
        Needs::NEIGHBOURS => facets.edge_neighbour.is_empty(),
        Needs::RANDOM => facets.random.is_empty(),
        _ => facets.totals == Totals::default(),
    };
    is_absent && !needs.any(bit)
}

/// Arrays of the right lengths for a batch, whose indices are all in range.
struct StandIns {
    measure: Vec<f64>,
    sides: Vec<u32>,
    centroid: Vec<[f64; 2]>,
    random: Vec<f64>,
    totals: Totals,
    edge_start: Vec<u32>,
    edge_length: Vec<f64>,
    edge_convex: Vec<bool>,
    edge_normal: Vec<[f64; 3]>,
    edge_previous: Vec<u32>,
    edge_neighbour: Vec<u32>,
}

impl StandIns {
    /// The small and the large ones lie far apart, on both sides of any likely threshold.
    fn new(facets: &Facets<'_>, is_large: bool) -> Self {
        let described = facets.normal.len().max(facets.count);
        let size = if is_large { 1e6 } else { 1e-6 };
        let value = |index: usize| size * (1.0 + (index % 7) as f64 / 8.0);
        let sides_of = |facet: usize| match facets.edge_start {
            [] => facets.sides.get(facet).copied().unwrap_or(12),
            _ => facets.edges(facet).len() as u32,
        };
        let mut edge_start = vec![0];
        let mut edge_previous = Vec::new();
        let mut edge_neighbour = Vec::new();
        for facet in 0..facets.count {
            let first = edge_previous.len() as u32;
            let sides = sides_of(facet);
            edge_previous.extend((0..sides).map(|side| first + (side + sides - 1) % sides));
            let neighbour = if is_large { (facet + 1) % described } else { facet };
            edge_neighbour.resize(edge_previous.len(), neighbour as u32);
            edge_start.push(first + sides);
        }
        let edges = edge_previous.len();
        let tilted = |edge: usize| {
            let (sine, cosine) = (edge as f64 + size).sin_cos();
            [0.6 * cosine, 0.6 * sine, 0.8]
        };
        Self {
            measure: (0..described).map(value).collect(),
            // Never more than the edges, in case the law counts through them by it.
            sides: vec![if is_large { 3 } else { 2 }; described],
            centroid: (0..described).map(|index| [value(index), value(index + 3)]).collect(),
            random: vec![if is_large { 0.999 } else { 0.001 }; facets.count],
            totals: Totals {
                facets: value(0),
                area: value(1) * size.sqrt(),
                projected_area: value(2) * size.cbrt(),
                edge_length: value(3) * size,
                mean_height: value(4),
                own: [value(5), value(6) * size, value(1) * size.sqrt(), value(2) * size.cbrt()],
            },
            edge_start,
            edge_length: (0..edges).map(value).collect(),
            edge_convex: vec![is_large; edges],
            edge_normal: (0..edges).map(tilted).collect(),
            edge_previous,
            edge_neighbour,
        }
    }

    fn fill<'a>(&'a self, facets: &mut Facets<'a>, bit: Needs) {
        match bit {
            Needs::AREA => facets.area = &self.measure,
            Needs::PERIMETER => facets.perimeter = &self.measure,
            Needs::SIDES => facets.sides = &self.sides,
            Needs::CENTROID => facets.centroid = &self.centroid,
            Needs::MEAN_HEIGHT => facets.mean_height = &self.measure,
            Needs::EDGES => {
                facets.edge_start = &self.edge_start;
                facets.edge_length = &self.edge_length;
                facets.edge_convex = &self.edge_convex;
                facets.edge_normal = &self.edge_normal;
                facets.edge_previous = &self.edge_previous;
                facets.edge_spoke_convex = &self.edge_convex;
            }
            Needs::NEIGHBOURS => facets.edge_neighbour = &self.edge_neighbour,
            Needs::RANDOM => facets.random = &self.random,
            _ => facets.totals = self.totals,
        }
    }
}
