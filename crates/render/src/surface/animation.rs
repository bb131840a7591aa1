//! The frames of a run as a GIF or an animated PNG, drawn one at a time.

use std::path::Path;

use super::camera::Camera;
use super::figure::{HEADER, add_row};
use super::layout::{self, Steady};
use super::panel::{Panel, windows};
use super::source::Source;
use crate::error::{Error, Result, refuse};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::page::{FileFormat, Image, raster};

/// How many frames' time the last one stays, to mark the end of the loop.
const HOLD: u16 = 5;

pub fn draw(sources: &mut [Source], output: &Path, options: &Options) -> Result<Rendered> {
    let options = &Options { dpi: options.dpi.or(Some(200)), ..options.clone() };
    let count = sources.iter().map(|source| source.frames.len()).max().unwrap_or(0);
    let mut steady = Steady { relief: 0.0 };
    for step in (0..count).filter(|_| Camera::new(options).oblique) {
        with_panels(sources, step, options, |panels| {
            for (panel, window) in panels.iter().zip(windows(panels, options)) {
                steady.relief = steady.relief.max(layout::view(panel, window, options)?.relief());
            }
            Ok(())
        })?;
    }

    let mut numbers = Numbers::new(HEADER);
    let hundredths = (100.0 / options.fps.unwrap_or(8.0)).round() as u16;
    let frames = (0..count).map(|step| {
        let image = with_panels(sources, step, options, |panels| {
            for (index, (panel, window)) in panels.iter().zip(windows(panels, options)).enumerate()
            {
                add_row(&mut numbers, &crate::sheet::letter(index), panel, window);
            }
            raster::paint(&layout::page(panels, None, options, Some(steady))?)
        })?;
        Ok((image, if step + 1 == count { HOLD * hundredths } else { hundredths }))
    });
    let bytes = match FileFormat::of(output)? {
        FileFormat::Gif => gif(frames)?,
        _ => animated_png(frames, count, options.dpi)?,
    };
    output::save_bytes(&bytes, || numbers, output, options)
}

/// Calls `then` with one step of every file; a file that has run out stays on its last frame.
fn with_panels<T>(
    sources: &mut [Source],
    step: usize,
    options: &Options,
    then: impl FnOnce(&[Panel<'_>]) -> Result<T>,
) -> Result<T> {
    let surfaces = sources
        .iter_mut()
        .map(|source| source.surface(source.frames[step.min(source.frames.len() - 1)]));
    let surfaces = surfaces.collect::<Result<Vec<_>>>()?;
    then(
        &sources
            .iter()
            .zip(&surfaces)
            .map(|(source, surface)| source.panel(surface, true, options))
            .collect::<Vec<_>>(),
    )
}

fn check_size(image: &Image, first: [usize; 2]) -> Result<()> {
    if [image.width, image.height] != first {
        refuse!(
            "the frames differ in box or orientations, so their pictures differ in size: set `height`"
        );
    }
    Ok(())
}

fn gif(frames: impl Iterator<Item = Result<(Image, u16)>>) -> Result<Vec<u8>> {
    let mut started = None;
    for frame in frames {
        let (image, delay) = frame?;
        let (Ok(width), Ok(height)) = (u16::try_from(image.width), u16::try_from(image.height))
        else {
            refuse!("a GIF holds at most 65,535 pixels each way: lower `dpi`");
        };
        let (encoder, size) = match &mut started {
            Some(started) => started,
            None => {
                let mut encoder =
                    gif::Encoder::new(Vec::new(), width, height, &[]).map_err(Error::draw)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::draw)?;
                started.insert((encoder, [image.width, image.height]))
            }
        };
        check_size(&image, *size)?;
        let (palette, indices) = indexed(&image);
        let frame = gif::Frame {
            delay,
            ..gif::Frame::from_palette_pixels(width, height, indices, palette, None)
        };
        encoder.write_frame(&frame).map_err(Error::draw)?;
    }
    started.ok_or_else(|| Error::draw("no frames"))?.0.into_inner().map_err(Error::draw)
}

/// The image in 256 colours. Its commonest are kept exactly, so facets and paper do not flicker.
fn indexed(image: &Image) -> (Vec<u8>, Vec<u8>) {
    let mut counts = std::collections::HashMap::<[u8; 3], usize>::new();
    let (pixels, _) = image.rgb.as_chunks::<3>();
    for run in pixels.chunk_by(|a, b| a == b) {
        *counts.entry(run[0]).or_default() += run.len();
    }
    let mut colours: Vec<([u8; 3], usize)> = counts.into_iter().collect();
    colours.sort_unstable();
    // Each new entry goes to the colour that is worst served, weighted by how often it appears.
    let mut nearest = vec![(1 << 20, 0u8); colours.len()];
    let mut palette = Vec::new();
    for entry in 0..=255 {
        let Some(worst) =
            (0..colours.len()).max_by_key(|&index| nearest[index].0 * colours[index].1)
        else {
            break;
        };
        let chosen = colours[worst].0;
        palette.extend(chosen);
        for ((colour, _), nearest) in colours.iter().zip(&mut nearest) {
            let distance: usize = (0..3)
                .map(|channel| usize::from(colour[channel].abs_diff(chosen[channel])).pow(2))
                .sum();
            *nearest = (*nearest).min((distance, entry));
        }
    }
    let entry = |colour: &[u8; 3]| nearest[colours.partition_point(|other| other.0 < *colour)].1;
    (
        palette,
        pixels
            .chunk_by(|a, b| a == b)
            .flat_map(|run| std::iter::repeat_n(entry(&run[0]), run.len()))
            .collect(),
    )
}

fn animated_png(
    frames: impl Iterator<Item = Result<(Image, u16)>>,
    count: usize,
    dpi: Option<u32>,
) -> Result<Vec<u8>> {
    let (mut bytes, mut frames) = (Vec::new(), frames);
    let first = frames.next().ok_or_else(|| Error::draw("no frames"))??;
    let size = [first.0.width, first.0.height];
    let mut encoder = raster::png_encoder(&mut bytes, &first.0, dpi);
    encoder.set_animated(count as u32, 0).map_err(Error::draw)?;
    let mut writer = encoder.write_header().map_err(Error::draw)?;
    for frame in std::iter::once(Ok(first)).chain(frames) {
        let (image, delay) = frame?;
        check_size(&image, size)?;
        writer.set_frame_delay(delay, 100).map_err(Error::draw)?;
        writer.write_image_data(&image.rgb).map_err(Error::draw)?;
    }
    writer.finish().map_err(Error::draw)?;
    Ok(bytes)
}
