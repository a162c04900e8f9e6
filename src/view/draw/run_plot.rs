//! A hybrid run as a picture: the variables over time, and beneath them the events that run.

use super::svg::Element;
use crate::engine::hybrid::{End, Run, rounded};
use crate::formats::layout::Xy;
use crate::lang::ir::ProcessId;
use crate::lang::valid::Hdha;
use crate::limits;

const LEFT: f64 = 110.0;
const WIDTH: f64 = 780.0;
const MARGIN: f64 = 24.0;
const PANEL: f64 = 130.0;
const LANE: f64 = 24.0;
/// About the width of a letter.
const LETTER: f64 = 7.2;
/// They stay apart for readers who confuse red and green.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

/// An SVG file. Variables of the same name in several factors share a panel.
pub fn run_plot(hdha: &Hdha, run: &Run) -> String {
    let program = &hdha.frame.system().program;
    let mut panels: Vec<(String, Vec<usize>)> = Vec::new();
    let changes = |column: &usize| run.samples.iter().any(|s| s.values[*column] != run.samples[0].values[*column]);
    let columns: Vec<_> = (0..run.cells.len()).filter(changes).collect();
    for &column in columns.iter().take(limits::PLOTTED) {
        let name = program.variable(run.cells[column]).map(|variable| variable.name.clone()).unwrap_or_default();
        match panels.iter_mut().find(|(known, shared)| *known == name && shared.len() < COLOURS.len()) {
            Some((_, shared)) => shared.push(column),
            None => panels.push((name, vec![column])),
        }
    }
    let end = if run.ending.time > 0.0 { run.ending.time } else { 1.0 };
    let mut sheet = Sheet { hdha, run, end, top: MARGIN / 2.0, parts: Vec::new() };
    panels.iter().for_each(|(_, columns)| sheet.panel(columns));
    hdha.factors.ids().take(limits::PLOTTED).for_each(|factor| sheet.lanes(factor));
    sheet.time_axis();
    if columns.len().max(hdha.factors.len()) > limits::PLOTTED {
        sheet.note(&format!("Only the first {} variables and factors are shown.", limits::PLOTTED));
    }
    if run.ending.kind != End::Time {
        sheet.note(&format!("The run ends at {}: {}", rounded(run.ending.time), run.ending.reason));
    }
    let size = Xy::new(LEFT + WIDTH + MARGIN, sheet.top + MARGIN / 2.0);
    Element::root(Xy::default(), size, "a run of a hybrid model").children(sheet.parts).file()
}

/// Round numbers from `low` to `high`, at most `most` steps apart in all.
fn ticks(low: f64, high: f64, most: f64) -> Vec<f64> {
    let unit = 10f64.powf(((high - low) / most).log10().floor());
    let step = [1.0, 2.0, 5.0].map(|digit| digit * unit).into_iter().find(|step| (high - low) / step <= most);
    let step = step.unwrap_or(10.0 * unit);
    let all = (0..=most as u32).map(|count| ((low / step).ceil() + f64::from(count)) * step);
    all.take_while(|tick| *tick <= high + step * 1e-9).collect()
}

struct Sheet<'s> {
    hdha: &'s Hdha,
    run: &'s Run,
    /// The time at the right margin.
    end: f64,
    /// Where the next part goes.
    top: f64,
    parts: Vec<Element>,
}

impl Sheet<'_> {
    fn x(&self, time: f64) -> f64 {
        LEFT + WIDTH * time / self.end
    }

    fn panel(&mut self, columns: &[usize]) {
        let run = self.run;
        let top = self.top + 22.0;
        let values = || run.samples.iter().flat_map(|sample| columns.iter().map(|&column| sample.values[column]));
        let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        let room = ((high - low) * 0.06).max(high.abs() * 1e-9).max(1e-9);
        let (low, high) = (low - room, high + room);
        let y = |value: f64| top + PANEL * (high - value) / (high - low);
        let mut panel = Element::group("panel");
        for tick in ticks(low, high, 5.0) {
            panel =
                panel.child(Element::path("grid", &[Xy::new(LEFT, y(tick)), Xy::new(LEFT + WIDTH, y(tick))], false));
            panel = panel.child(Element::label("tick right", Xy::new(LEFT - 6.0, y(tick) + 4.0), &rounded(tick)));
        }
        for x in ticks(0.0, self.end, 12.0).into_iter().map(|tick| self.x(tick)) {
            panel = panel.child(Element::path("grid", &[Xy::new(x, top), Xy::new(x, top + PANEL)], false));
        }
        let mut legend = LEFT;
        for (&column, colour) in columns.iter().zip(COLOURS) {
            let name = self.hdha.frame.system().cell_name(run.cells[column]).unwrap_or_default();
            let mut points: Vec<_> = run.samples.iter().map(|s| Xy::new(self.x(s.time), y(s.values[column]))).collect();
            points.dedup_by(|a, b| (a.x - b.x).abs() < 0.1 && (a.y - b.y).abs() < 0.1);
            let curve = Element::path("line", &points, false).with("style", "stroke-width:1.6").tooltip(&name);
            let label = Element::label("process", Xy::new(legend, top - 6.0), &name);
            panel = panel
                .child(Element::group("variable").with("style", format!("color:{colour}")).children([curve, label]));
            legend += LETTER * name.len() as f64 + 22.0;
        }
        self.parts.push(panel.child(Element::rect("axis", Xy::new(LEFT, top), Xy::new(WIDTH, PANEL))));
        self.top = top + PANEL + 6.0;
    }

    /// The name, start and end of each event of a factor, in the order of their starts.
    fn events(&self, factor: ProcessId) -> Vec<(&str, [f64; 2])> {
        let hdha = self.hdha;
        let first = self.run.samples[0].cubes[factor];
        let last = self.run.ending.time;
        let mut running: Vec<_> = (0..hdha.automaton(factor).cubes[first].dim()).collect();
        let mut events: Vec<_> =
            running.iter().map(|&axis| (hdha.event_name(factor, first, axis), [0.0, last])).collect();
        for step in self.run.steps.iter().filter(|step| step.factor == factor) {
            if step.starts {
                running.insert(step.axis, events.len());
                events.push((hdha.event_name(factor, step.to, step.axis), [step.time, last]));
            } else {
                events[running.remove(step.axis)].1[1] = step.time;
            }
        }
        events
    }

    /// Events that overlap get lanes of their own.
    fn lanes(&mut self, factor: ProcessId) {
        let top = self.top + 6.0;
        let mut names = Vec::new();
        let mut busy_until = vec![0.0];
        let mut bars = Vec::new();
        for (name, [start, end]) in self.events(factor) {
            let lane = busy_until.iter().position(|&until| until <= start).unwrap_or(busy_until.len());
            busy_until.resize(busy_until.len().max(lane + 1), 0.0);
            busy_until[lane] = end;
            names.extend((!names.contains(&name)).then_some(name));
            let hue = (factor.0 as usize + names.iter().take_while(|known| **known != name).count()) % 5;
            let corner = Xy::new(self.x(start), top + LANE * lane as f64 + 2.0);
            let size = Xy::new((self.x(end) - corner.x).max(1.0), LANE - 4.0);
            let middle = Xy::new(corner.x + size.x / 2.0, corner.y + 14.0);
            let label = (size.x > LETTER * name.len() as f64 + 4.0).then(|| Element::label("centre", middle, name));
            let bar =
                Element::group(&format!("bar hue{hue}")).child(Element::rect("body", corner, size)).children(label);
            bars.push(bar.tooltip(&format!("{name}, from {} to {}", rounded(start), rounded(end))));
        }
        let name = &self.hdha.frame.system().processes[factor].name;
        let height = LANE * busy_until.len() as f64;
        let shown: String = name.chars().take(((LEFT - 8.0) / LETTER) as usize).collect();
        let label = Element::label("process right", Xy::new(LEFT - 6.0, top + 16.0), &shown).tooltip(name);
        let band = Element::rect("band", Xy::new(LEFT, top), Xy::new(WIDTH, height));
        self.parts.push(Element::group("events").children([band, label]).children(bars));
        self.top = top + height;
    }

    fn time_axis(&mut self) {
        let top = self.top + 6.0;
        let marks = ticks(0.0, self.end, 12.0).into_iter().flat_map(|tick| {
            let x = self.x(tick);
            let mark = Element::path("axis", &[Xy::new(x, top), Xy::new(x, top + 5.0)], false);
            [mark, Element::label("tick centre", Xy::new(x, top + 17.0), &rounded(tick))]
        });
        let line = Element::path("axis", &[Xy::new(LEFT, top), Xy::new(LEFT + WIDTH, top)], false);
        let title = Element::label("right", Xy::new(LEFT - 16.0, top + 17.0), "time");
        self.parts.push(Element::group("time").children([line, title]).children(marks));
        self.top = top + 22.0;
    }

    fn note(&mut self, text: &str) {
        self.top += 18.0;
        self.parts.push(Element::label("note", Xy::new(MARGIN, self.top), text));
    }
}
