//! Writes a timeline as SVG.

use super::chart::{Bar, Chart, Column, Lane, width};
use crate::engine::trace::{Ending, Step, Trace, violation};
use crate::formats::layout::{Rect, Xy};
use crate::view::draw::notation::clipped;
use crate::view::draw::svg::Element;

/// Room above a lane's line, and below its last row.
const ABOVE: f64 = 24.0;
const BELOW: f64 = 22.0;
const ROW: f64 = 22.0;
const BAR: f64 = 18.0;
const DOT: f64 = 3.5;
/// How far a band reaches beyond its first and last column.
const BAND: f64 = 5.0;
/// The x at which the names of the lanes end. All else lies right of it.
const NAMES: f64 = -18.0;
/// The number of colours that the style sheet has for bars.
const HUES: usize = 5;

/// `idle` is the number of processes that have no lane because they take no step.
pub fn paint(chart: &Chart<'_>, trace: &Trace, idle: usize) -> Element {
    let mut heights = Vec::new();
    let mut bottom = 0.0;
    for lane in &chart.lanes {
        heights.push(bottom + ABOVE);
        bottom += ABOVE + lane.rows().saturating_sub(1) as f64 * ROW + BELOW;
    }
    let left = -chart.lanes.iter().map(|lane| width(&clipped(lane.name)) * 1.1).fold(30.0, f64::max) + NAMES;
    let mut group = Element::group("timeline").child(names(chart, &heights));
    let mut right = chart.end + BAND;
    for instant in &chart.instants {
        let [from, to] = instant.span;
        let time = instant.time.to_string();
        right = right.max((from + to + width(&time)) / 2.0);
        group = group
            .child(Element::rect("band", Xy::new(from - BAND, -2.0), Xy::new(to - from + 2.0 * BAND, bottom + 2.0)))
            .child(Element::label("centre", Xy::new((from + to) / 2.0, -8.0), &time));
    }
    let mut texts = Vec::new();
    for (lane, &y) in chart.lanes.iter().zip(&heights) {
        let bars: Vec<_> = lane.bars.iter().map(|event| bar(event, y, &mut texts)).collect();
        group = group.child(lane_line(lane, y, chart.end).children(bars));
    }
    group = group.children(chart.columns.iter().map(|column| step(column, &trace.steps[column.step], &heights)));

    for (span, text) in notes(chart, trace, idle) {
        let (from, to) = (Xy::new(span[0], bottom + 4.0), Xy::new(span[1], bottom + 4.0));
        let tick = Xy::new(0.0, 6.0);
        let x = span[0].min(right - width(&text)).max(0.0);
        right = right.max(x + width(&text));
        let bracket = Element::path("axis", &[from, from + tick, to + tick, to], false);
        group =
            group.child(bracket).child(Element::label("note right", Xy::new(x + width(&text), bottom + 25.0), &text));
        bottom += 28.0;
    }
    let bounds = Rect { min: Xy::new(left, -22.0), max: Xy::new(right, bottom) }.grown(12.0);
    Element::root(bounds.min, bounds.size(), "timeline").child(group)
}

/// What is said below the lanes, each of some stretch of them.
fn notes(chart: &Chart<'_>, trace: &Trace, idle: usize) -> Vec<([f64; 2], String)> {
    let mut notes = Vec::new();
    notes.extend(chart.premise.map(|x| ([x, chart.end], "the premise holds, and the response never does".into())));
    let from = match trace.end.ending {
        Ending::Loop { step, .. } => chart.columns.iter().find(|column| column.step >= step).map(|column| column.x),
        _ => None,
    };
    notes.push(match trace.steps.len() - chart.steps.end {
        0 if let Some(condition) = &trace.end.violated => ([chart.end; 2], violation(&clipped(condition))),
        0 if trace.end.ending == Ending::Goal => ([chart.end; 2], "the state that was looked for".into()),
        0 => ([from.unwrap_or(chart.end), chart.end], clipped(&trace.end.ending.to_string().replace('\n', " "))),
        _ => ([chart.end; 2], format!("the run goes on with step {}", chart.steps.end)),
    });
    notes.extend(
        (chart.steps.start > 0)
            .then(|| ([0.0; 2], format!("the steps before step {} are left out", chart.steps.start))),
    );
    notes.extend((idle > 0).then(|| ([0.0, chart.end], format!("{idle} more processes take no step"))));
    notes
}

/// The column on the left, which a page keeps in view while the rest scrolls.
fn names(chart: &Chart<'_>, heights: &[f64]) -> Element {
    let lanes = chart.lanes.iter().zip(heights);
    Element::group("names")
        .child(Element::label("note right", Xy::new(NAMES, -8.0), "time"))
        .children(lanes.map(|(lane, y)| Element::label("process right", Xy::new(NAMES, y + 4.5), &clipped(lane.name))))
}

fn lane_line(lane: &Lane<'_>, y: f64, end: f64) -> Element {
    let stays = lane.stays.iter().filter(|(_, location)| !location.is_empty());
    Element::group("lane")
        .with("data-process", lane.name)
        .child(Element::path("axis", &[Xy::new(0.0, y), Xy::new(end, y)], false))
        .children(stays.map(|(x, location)| Element::label("stay", Xy::new(x + 7.0, y - 6.0), location)))
}

/// Events of the same name have the same colour. `texts` are the names so far.
fn bar<'a>(bar: &'a Bar, y: f64, texts: &mut Vec<&'a str>) -> Element {
    let name = bar.text.trim_end_matches(['!', '?']);
    let hue = texts.iter().position(|known| *known == name).unwrap_or(texts.len());
    texts.extend((hue == texts.len()).then_some(name));
    let [from, to] = bar.span;
    let y = y + bar.row as f64 * ROW;
    let group = Element::group(&format!("bar hue{}", hue % HUES)).with("data-start", bar.start);
    bar.finish
        .iter()
        .fold(group, |group, finish| group.with("data-finish", finish))
        .child(
            Element::rect(
                if bar.finish.is_some() { "body" } else { "body dashed" },
                Xy::new(from, y - BAR / 2.0),
                Xy::new(to - from, BAR),
            )
            .with("rx", 3),
        )
        .child(Element::label("centre", Xy::new((from + to) / 2.0, y + 4.5), &bar.text))
}

fn step(column: &Column, step: &Step, heights: &[f64]) -> Element {
    let spot = |&(lane, row): &(usize, Option<usize>)| Xy::new(column.x, heights[lane] + row.unwrap_or(0) as f64 * ROW);
    let mut group = Element::group("step").with("data-step", column.step).tooltip(&described(column.step, step));
    let lead = spot(&column.lanes[0]);
    for other in column.lanes[1..].iter().map(spot) {
        let tip = other - (other - lead).unit() * DOT;
        let line = Element::group("sync").child(Element::path("line", &[lead, tip], false));
        group = group.child(line.children(column.sends.then(|| Element::arrowhead(lead, tip))));
    }
    group
        .children(column.lanes.iter().map(|lane| Element::circle("point", spot(lane), DOT)))
        .children((!column.text.is_empty()).then(|| Element::label("event", lead + Xy::new(7.0, 15.0), &column.text)))
}

fn described(number: usize, step: &Step) -> String {
    let moves = step.participants.iter().map(|part| format!("{}: {} -> {}", part.process, part.from, part.to));
    let variables = step.variables.iter().map(|(name, value)| format!("{name} = {value}"));
    let clocks = step.set_clocks().into_iter().map(|(name, value)| format!("{name} = {value}"));
    let lines =
        [format!("step {number}, at time {}", step.time)].into_iter().chain(moves).chain(variables).chain(clocks);
    clipped(&lines.collect::<Vec<_>>().join("\n"))
}
