use facetflow_render::{Chart, Options, Scale, Series, Style, draw_charts};

use crate::{Picture, drawn, options, refusal, words};

fn chart(points: &[[f64; 2]], scale: Scale) -> [Chart; 1] {
    [Chart::new("$x$", "$y$")
        .scales(scale, scale)
        .series(Series::new("data", points.iter().copied()))]
}

const RISING: [[f64; 2]; 3] = [[1.0, 1.0], [10.0, 100.0], [100.0, 1e4]];

#[test]
fn every_format_has_the_size_asked_for() {
    let options = options(|o| (o.width, o.height, o.dpi) = (Some(101.6), Some(50.8), Some(150)));
    let figure = |extension| {
        drawn(extension, |path| draw_charts(&chart(&RISING, Scale::Log), path, &options))
    };
    let picture = Picture::read(&figure("png"));
    assert_eq!((picture.width, picture.height), (600, 300));
    assert!(
        String::from_utf8(figure("svg")).unwrap().contains(r#"width="101.6mm" height="50.8mm""#)
    );
    let pdf = String::from_utf8_lossy(&figure("pdf")).into_owned();
    let media = pdf.split("/MediaBox [0 0 ").nth(1).unwrap().split(']').next().unwrap();
    assert_eq!(
        media.split(' ').map(|size| size.parse::<f64>().unwrap().round()).collect::<Vec<_>>(),
        [288.0, 144.0]
    );
    assert!(pdf.contains("/FontFile2"));
    for extension in ["png", "svg", "pdf"] {
        assert!(figure(extension) == figure(extension), "{extension} is not repeatable");
    }
}

#[test]
fn a_title_prints_as_typed() {
    let title = r#"<a> & "b""#;
    let svg = drawn("svg", |path| {
        draw_charts(
            &chart(&RISING, Scale::Linear),
            path,
            &options(|o| o.title = Some(title.into())),
        )
    });
    assert!(words(&svg).contains(&title.to_owned()));
}

#[test]
fn markers_line_up_with_the_ticks_of_their_values() {
    let options = options(|o| o.legend = Some(facetflow_render::Legend::None));
    let svg = String::from_utf8(drawn("svg", |path| {
        draw_charts(&chart(&RISING, Scale::Log), path, &options)
    }))
    .unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    let markers = document.descendants().filter(|node| node.has_tag_name("circle"));
    let middle = markers
        .map(|node| ["cx", "cy"].map(|key| number(node.attribute(key).unwrap())))
        .nth(2)
        .unwrap();
    let centres = |label: &str| -> Vec<[f64; 2]> {
        let labels = document
            .descendants()
            .filter(|node| node.has_tag_name("text") && node.text() == Some(label));
        let centre = |node: roxmltree::Node| {
            let (x, y) = node
                .attribute("transform")
                .unwrap()
                .trim_start_matches("translate(")
                .trim_end_matches(')')
                .split_once(' ')
                .unwrap();
            [
                number(x) + number(node.attribute("textLength").unwrap()) / 2.0,
                number(y) - 0.36 * number(node.attribute("font-size").unwrap()),
            ]
        };
        labels.map(centre).collect()
    };
    // The point (10, 100), to a fiftieth of a millimetre.
    assert!(centres("10").iter().any(|centre| (centre[0] - middle[0]).abs() <= 2.0));
    assert!(centres("102").iter().any(|centre| (centre[1] - middle[1]).abs() <= 2.0));
}

#[test]
fn thin_and_extreme_data_still_give_a_figure() {
    let cases: [&[[f64; 2]]; 6] = [
        &[[3.0, 7.0]],
        &[[1.0, 5.0], [2.0, 5.0], [3.0, 5.0]],
        &[[1.0, 1.0], [2.0, 0.0], [3.0, 2.0]],
        &[[1.0, 1e-190], [2.0, 1e190]],
        &[[1.0, 1.0], [1.0 + 1e-15, 1.0 - 1e-16]],
        &[[1.0, f64::NAN], [2.0, 1.0], [f64::INFINITY, 3.0], [f64::MAX, f64::MIN]],
    ];
    for (points, scale) in
        cases.into_iter().flat_map(|points| [(points, Scale::Linear), (points, Scale::Log)])
    {
        let picture = Picture::read(&drawn("png", |path| {
            draw_charts(
                &chart(points, scale),
                path,
                &options(|o| o.legend = Some(facetflow_render::Legend::None)),
            )
        }));
        assert!(
            picture.pixels.contains(&[0, 114, 178]),
            "no marker for {points:?} on {scale:?} axes"
        );
    }
}

#[test]
fn zero_on_a_log_axis_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let some = draw_charts(
        &chart(&[[1.0, 1.0], [2.0, 0.0]], Scale::Log),
        &folder.path().join("a.svg"),
        &Options::default(),
    );
    assert!(some.unwrap().notes[0].ends_with(": 1"));
    let all = refusal("svg", |path| {
        draw_charts(&chart(&[[1.0, 0.0]], Scale::Log), path, &Options::default())
    });
    assert!(all.contains("log axis needs values above zero"));
}

#[test]
fn bad_options_are_refused_by_name() {
    type Set = fn(&mut Options);
    let cases: [(Set, &str); 13] = [
        (|o| o.width = Some(f64::NAN), "`width` must be"),
        (|o| o.dpi = Some(0), "`dpi` must be"),
        (|o| (o.width, o.dpi) = (Some(2000.0), Some(2400)), "200 million"),
        (|o| (o.width, o.font_size) = (Some(20.0), Some(40.0)), "no room"),
        (|o| o.x_range = Some([2.0, 1.0]), "`x-range` must be"),
        (|o| o.y_range = Some([0.0, 1.0]), "must start above zero"),
        (|o| o.x_range = Some([500.0, 600.0]), "no point lies within"),
        (|o| o.bins = Some(0), "`bins` must be"),
        (|o| o.window = Some([0.0, 0.0, 0.0, 1.0]), "`window` must be"),
        (|o| o.title = Some(r"$\frac12$".into()), r"\frac"),
        (|o| o.x_label = Some("$\tau$".into()), "single quotes"),
        (|o| o.title = Some("Rate $\nu$".into()), "single quotes"),
        (|o| o.x_label = Some("面".into()), "U+9762"),
    ];
    for (set, expected) in cases {
        let message =
            refusal("png", |path| draw_charts(&chart(&RISING, Scale::Log), path, &options(set)));
        assert!(message.contains(expected), "{message}");
    }
    assert!(
        refusal("jpg", |path| draw_charts(&chart(&RISING, Scale::Log), path, &Options::default()))
            .contains(".pdf")
    );
}

#[test]
fn the_numbers_are_saved_beside_the_figure() {
    let data = Series::new(r"$\mu_2$", [[1.0, 0.25]]).errors([0.5]);
    let chart =
        Chart::new("", "").series(data).series(Series::new("", [[0.0, 0.0]]).style(Style::Fit));
    let folder = tempfile::tempdir().unwrap();
    let files =
        draw_charts(&[chart], &folder.path().join("a.pdf"), &options(|o| o.save_data = true))
            .unwrap()
            .files;
    assert_eq!(files[1], folder.path().join("a.csv"));
    let csv = std::fs::read_to_string(&files[1]).unwrap();
    let rows =
        [r#""a","","μ_2","data","",1.0,0.25,,0.5,,"#, r#""a","","μ_2","fit","",0.0,0.0,,,,"#];
    assert_eq!(csv.lines().skip(1).collect::<Vec<_>>(), rows);
}

/// How many separate stretches of ink there are along some pixels.
fn stretches(pixels: impl Iterator<Item = [u8; 3]>, is_ink: impl Fn([u8; 3]) -> bool) -> usize {
    let inked: Vec<bool> = pixels.map(is_ink).collect();
    inked.chunk_by(bool::eq).filter(|stretch| stretch[0]).count()
}

#[test]
fn a_dashed_series_is_dashed_in_the_legend() {
    // Only the fourth series, which is green, is in the legend, above the axes.
    let line = |label| Series::new(label, [[0.0, 0.0], [1.0, 0.0]]);
    let chart =
        ["", "", "", "fourth"].map(line).into_iter().fold(Chart::new("", ""), Chart::series);
    let above = options(|o| (o.legend, o.dpi) = (Some(facetflow_render::Legend::Above), Some(600)));
    let picture = Picture::read(&drawn("png", |path| draw_charts(&[chart], path, &above)));
    let is_green = |pixel| pixel == [0, 158, 115];
    let rows = picture.pixels.chunks(picture.width).take(picture.height / 8);
    let sample = rows.max_by_key(|row| row.iter().filter(|&&pixel| is_green(pixel)).count());
    // An open marker parts the middle dash, and a gap on either side gives two stretches more.
    assert_eq!(stretches(sample.unwrap().iter().copied(), is_green), 4);
}

#[test]
fn white_shows_between_a_miller_index_and_its_bar() {
    for title in [r"$\bar1$", "1\u{304}", "1\u{305}"] {
        let titled = options(|o| (o.title, o.dpi) = (Some(title.into()), Some(300)));
        let figure = drawn("png", |path| draw_charts(&chart(&RISING, Scale::Log), path, &titled));
        let picture = Picture::read(&figure);
        let rows = picture.pixels.chunks(picture.width).take(52);
        let darkest = rows.map(|row| row.iter().copied().min().unwrap());
        assert_eq!(stretches(darkest, |pixel| pixel[0] < 250), 2, "{title}");
    }
}

#[test]
fn an_error_bar_is_a_line_with_two_caps_and_nothing_else() {
    let bars = Series::new("", [[1.0, 2.0], [2.0, 3.0]]).errors([0.5, 0.5]).style(Style::Bars);
    let chart = [Chart::new("", "").series(bars)];
    let svg = drawn("svg", |path| draw_charts(&chart, path, &Options::default()));
    let svg = String::from_utf8(svg).unwrap();
    assert_eq!(svg.matches("l70 0").count(), 4);
    assert!(!svg.contains("<circle"));
}
