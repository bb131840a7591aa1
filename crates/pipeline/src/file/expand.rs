//! Turns stages into jobs: one for each point of a stage's sweep and each input or group of inputs.

use super::{
    Fault, Folder,
    naming::{self, Coordinate},
    shortened,
    stage::{Stage, is_stage_name},
    sweep::{self, MOST_JOBS},
    tree,
};
use crate::{
    files,
    job::{Input, Job, Origin},
    stage::{Kind, Options, Product},
};
use serde_json::json;
use std::{
    collections::{HashMap, HashSet},
    path::Path,
};

/// Something a later stage can read.
#[derive(Clone)]
struct Source {
    input: Input,
    place: Vec<Coordinate>,
    product: Product,
    /// The time its run was told to stop at, if any.
    time: Option<f64>,
}

/// The inputs of one job, and the place they share.
struct Group {
    place: Vec<Coordinate>,
    sources: Vec<Source>,
}

struct Expansion<'a> {
    stages: &'a [Stage],
    folder: &'a Folder,
    out: &'a Path,
    jobs: Vec<Job>,
    made: Vec<(&'a str, Vec<Source>)>,
}

pub(super) fn jobs(stages: &[Stage], folder: &Folder, out: &Path) -> Result<Vec<Job>, Fault> {
    let mut expansion = Expansion { stages, folder, out, jobs: Vec::new(), made: Vec::new() };
    for stage in stages {
        if expansion.made.iter().any(|(name, _)| name.eq_ignore_ascii_case(&stage.name)) {
            return Err(Fault::new(stage.line, format!("two stages are named `{}`", stage.name)));
        }
        let made = expansion.add(stage)?;
        expansion.made.push((&stage.name, made));
    }
    Ok(expansion.jobs)
}

impl Expansion<'_> {
    fn add(&mut self, stage: &Stage) -> Result<Vec<Source>, Fault> {
        let groups = groups(stage, self.sources(stage)?)?;
        let count = stage.axes.iter().fold(groups.len(), |n, a| n.saturating_mul(a.choices.len()));
        if count > MOST_JOBS - self.jobs.len() {
            let message = format!("with this stage the pipeline has over {MOST_JOBS} jobs");
            return Err(Fault::new(stage.line, message));
        }
        let axis_names = axis_names(stage, &groups);
        let mut points = Vec::new();
        for choices in sweep::combinations(&stage.axes) {
            let (options, recipe) = stage.options(&choices, self.folder)?;
            let along = stage.axes.iter().zip(&axis_names).zip(choices);
            let place = along.map(|((axis, name), choice)| Coordinate {
                axis: name.clone(),
                value: choice.label.clone(),
                is_seed: axis.path == ["seed"],
            });
            points.push((place.collect::<Vec<_>>(), options, recipe));
        }

        let mut names = HashSet::new();
        let mut made = Vec::new();
        for group in &groups {
            for (own_place, options, recipe) in &points {
                check_inputs(stage, options, group)?;
                check_label_count(stage, options, group)?;
                let place = [&group.place[..], own_place].concat();
                let name = naming::file_name(&stage.name, &place);
                if !names.insert(name.to_lowercase()) {
                    let message = format!("two of this stage's jobs would both be named `{name}`");
                    return Err(Fault::new(stage.line, message));
                }
                let mut job = Job {
                    stage: stage.name.clone(),
                    name,
                    options: options.clone(),
                    recipe: recipe.clone(),
                    sweep: place.iter().map(|c| (c.axis.clone(), c.value.clone())).collect(),
                    inputs: group.sources.iter().map(|source| source.input.clone()).collect(),
                    formats: stage.formats.items.clone(),
                };
                label(&mut job, group);
                let product = options
                    .product(group.sources.first().map(|source| source.product), &job.formats)
                    .map_err(|error| Fault { line: stage.formats.line, error })?;
                let origin = Origin::Job { index: self.jobs.len(), key: job.key() };
                let path = self.out.join(&job.stage).join(job.target("facets"));
                let input = Input { name: job.id(), path, origin };
                made.push(Source { input, place, product, time: options.until_time() });
                self.jobs.push(job);
            }
        }
        Ok(made)
    }

    fn sources(&self, stage: &Stage) -> Result<Vec<Source>, Fault> {
        let Some(input) = stage.input.as_ref().filter(|input| !input.items.is_empty()) else {
            let message = "this stage needs an `input`: the name of a stage above it, or a path";
            return match stage.kind {
                Kind::Generate => Ok(Vec::new()),
                _ => Err(Fault::new(stage.line, message)),
            };
        };
        let mut sources = Vec::new();
        for (index, given) in input.items.iter().enumerate() {
            if input.items[..index].contains(given) {
                return Err(Fault::new(input.line, format!("`input` lists `{given}` twice")));
            }
            let mut found = match self.made.iter().find(|(name, _)| name == given) {
                Some((_, made)) => made.clone(),
                None => vec![self.file(given, input.line)?],
            };
            if input.items.len() > 1 {
                for source in &mut found {
                    let taken = source.place.iter().any(|c| c.axis == "input");
                    let axis = if taken { format!("{}.input", stage.name) } else { "input".into() };
                    source
                        .place
                        .insert(0, Coordinate { axis, value: json!(given), is_seed: false });
                }
            }
            sources.extend(found);
        }
        for wanted in &stage.only {
            let (axis, values) = (wanted.path.join("."), tree::items(wanted.value.clone()));
            check_axis(&axis, wanted.line, &sources)?;
            let at = |source: &Source| {
                source.place.iter().find(|c| c.axis == axis).map(|c| c.value.clone())
            };
            sources.retain(|source| at(source).is_none_or(|value| values.contains(&value)));
            let absent =
                values.iter().find(|&v| !sources.iter().any(|s| at(s).as_ref() == Some(v)));
            if absent.is_some() || values.is_empty() {
                let value = absent.unwrap_or(&wanted.value);
                return Err(Fault::new(wanted.line, format!("no input has {axis} = {value}")));
            }
        }
        Ok(sources)
    }

    /// An input from outside the pipeline.
    fn file(&self, given: &str, line: usize) -> Result<Source, Fault> {
        if self.stages.iter().any(|stage| stage.name == given) {
            return Err(Fault::new(line, format!("stage `{given}` must stand above its readers")));
        }
        let path = shortened(self.folder.resolve(given, line)?);
        if is_stage_name(given) && !path.exists() {
            let known: Vec<_> = self.made.iter().map(|(name, _)| name).collect();
            return Err(Fault::unknown(line, "stage", given, &known));
        }
        let sha256 = files::hash(&path).map_err(|error| Fault { line, error })?;
        let real = path.canonicalize().unwrap_or_default();
        let holds =
            |name: &str| self.out.join(name).canonicalize().is_ok_and(|f| real.starts_with(f));
        let outputs = self.stages.iter().map(|stage| &*stage.name);
        if let Some(name) = outputs.chain([crate::store::MANIFEST]).find(|name| holds(name)) {
            let message = format!("`{given}` could be overwritten by the output `{name}`");
            return Err(Fault::new(line, format!("{message}; name the stage, or move the file")));
        }
        let product = Product::of(&path);
        let input = Input { name: given.into(), path, origin: Origin::File { sha256 } };
        Ok(Source { input, place: Vec::new(), product, time: None })
    }
}

fn check_axis(axis: &str, line: usize, sources: &[Source]) -> Result<(), Fault> {
    let mut known: Vec<_> = sources.iter().flat_map(|s| &s.place).map(|c| &*c.axis).collect();
    known.sort_unstable();
    known.dedup();
    if known.contains(&axis) {
        Ok(())
    } else {
        Err(Fault::unknown(line, "swept setting", axis, &known))
    }
}

/// Analysis pools seeds, figures take everything, and other stages take their inputs one by one.
fn groups(stage: &Stage, sources: Vec<Source>) -> Result<Vec<Group>, Fault> {
    if stage.kind == Kind::Generate {
        return Ok(vec![Group { place: Vec::new(), sources }]);
    }
    if let Some(per) = &stage.per {
        per.items.iter().try_for_each(|axis| check_axis(axis, per.line, &sources))?;
    }
    let separates = |c: &&Coordinate| match (&stage.per, stage.kind) {
        (Some(per), _) => per.items.contains(&c.axis),
        (None, Kind::Analyze) => !c.is_seed,
        (None, kind) => kind != Kind::Render,
    };
    let mut groups: Vec<Group> = Vec::new();
    let mut index = HashMap::new();
    for source in sources {
        let place: Vec<_> = source.place.iter().filter(separates).cloned().collect();
        let at = *index.entry(format!("{place:?}")).or_insert_with(|| {
            groups.push(Group { place, sources: Vec::new() });
            groups.len() - 1
        });
        groups[at].sources.push(source);
    }
    Ok(groups)
}

/// An axis goes by its last key, or by `STAGE.KEY` if another already has that name.
fn axis_names(stage: &Stage, groups: &[Group]) -> Vec<String> {
    let mut taken: HashSet<_> =
        groups.iter().flat_map(|g| &g.place).map(|c| c.axis.clone()).collect();
    let name = |axis: &sweep::Axis| match axis.path.last() {
        Some(key) if taken.insert(key.clone()) => key.clone(),
        _ => format!("{}.{}", stage.name, axis.path.join(".")),
    };
    stage.axes.iter().map(name).collect()
}

fn check_inputs(stage: &Stage, options: &Options, group: &Group) -> Result<(), Fault> {
    let line = stage.input.as_ref().map_or(stage.line, |input| input.line);
    for source in &group.sources {
        let name = &source.input.name;
        if !options.reads(source.product) {
            let (kind, product) = (stage.kind.name(), source.product.description());
            let message = format!("this {kind} stage cannot read `{name}`, which is {product}");
            return Err(Fault::new(line, message));
        }
        if let (Some(from), Some(to)) = (source.time, options.until_time())
            && to < from
        {
            let message = format!("`until-time` is {to}, but `{name}` already ends at time {from}");
            return Err(Fault::new(stage.line, message));
        }
    }
    Ok(())
}

/// A job would find this out only once all that it reads had run.
fn check_label_count(stage: &Stage, options: &Options, group: &Group) -> Result<(), Fault> {
    let (key, given) = match options {
        Options::Render(options) if !options.labels.is_empty() => ("labels", options.labels.len()),
        Options::Analyze(options) if options.group.len() > 1 => ("group", options.group.len()),
        _ => return Ok(()),
    };
    let inputs: Vec<&str> = group.sources.iter().map(|source| &*source.input.name).collect();
    if given == inputs.len() {
        return Ok(());
    }
    let more = if inputs.len() > 6 { ", ..." } else { "" };
    let message = format!(
        "`{key}` needs one label for each input, not {given} for {}: {}{more}",
        inputs.len(),
        inputs[..inputs.len().min(6)].join(", ")
    );
    Err(Fault::new(stage.line_of(key), message))
}

/// Names a figure's inputs after their swept values, unless the user has named them.
fn label(job: &mut Job, group: &Group) {
    if let Options::Render(options) = &mut job.options
        && options.labels.is_empty()
        && group.sources.len() > 1
    {
        let places: Vec<_> = group.sources.iter().map(|source| &source.place[..]).collect();
        options.labels = naming::labels(&places);
        job.recipe["labels"] = json!(options.labels);
    }
}
