//! The state diagram: all of it, or the part round a scenario.

use indexmap::{IndexMap, IndexSet};

use super::{Arrow, Figure, FigureNode, GraphView, Highlight, Look, Route, StateKind, caption};
use crate::report::story::Case;
use crate::report::words;

/// More states than this no longer read as a picture.
pub const DRAWN_STATES: usize = 64;
const MAX_LABEL_COLUMNS: usize = 28;

impl Figure {
    /// Draws at most `most` states, and marks the scenario if one is given.
    pub fn of_states(
        graph_view: &GraphView,
        program: &str,
        scenario: Option<(&Case, &Route)>,
        most: usize,
    ) -> Figure {
        let route = scenario.map(|(_, route)| route);
        let drawn = choose(graph_view, route, most);
        let mut figure = Figure::default();
        let mut arrows = IndexMap::<(usize, usize), (IndexSet<&str>, Highlight)>::new();
        for (from, &state) in drawn.iter().enumerate() {
            let mut node = node(graph_view, state);
            for exit in &graph_view.states[state].exits {
                match exit.to.and_then(|to| drawn.get_index_of(&to)) {
                    Some(to) => drop(
                        arrows
                            .entry((from, to))
                            .or_default()
                            .0
                            .insert(&exit.step_label.arrow),
                    ),
                    None => node.is_cut = true,
                }
            }
            figure.nodes.push(node);
        }
        for (at, state) in route
            .iter()
            .flat_map(|route| route.states.iter().enumerate())
        {
            let (Some(route), Some(from)) = (route, drawn.get_index_of(state)) else {
                continue;
            };
            let trail = if route.loop_start.is_some_and(|start| at >= start) {
                Highlight::Loop
            } else {
                Highlight::Path
            };
            figure.nodes[from].trail = trail;
            let to = route
                .states
                .get(at + 1)
                .and_then(|next| drawn.get_index_of(next));
            to.and_then(|to| arrows.get_mut(&(from, to)))
                .into_iter()
                .for_each(|arrow| arrow.1 = trail);
        }
        if let Some(route) = route
            && let Some(first) = route
                .loop_start
                .and_then(|start| drawn.get_index_of(route.states.get(start)?))
        {
            figure.nodes[first].add_badge(if route.loop_start == Some(route.exits.len()) {
                "FOR EVER"
            } else {
                "LOOP"
            });
        }
        figure.arrows = Vec::from_iter(arrows.into_iter().map(|((from, to), (movers, trail))| {
            let label = words::printable(&words::clipped(
                &Vec::from_iter(movers).join(", "),
                MAX_LABEL_COLUMNS,
            ));
            Arrow {
                from,
                to,
                label,
                trail,
            }
        }));
        figure.sort_from(
            graph_view
                .starts
                .iter()
                .filter_map(|start| drawn.get_index_of(start)),
            false,
        );
        figure.explain(graph_view, program, scenario.map(|(case, _)| case), most);
        figure
    }

    fn explain(&mut self, graph_view: &GraphView, program: &str, case: Option<&Case>, most: usize) {
        let size = words::count(graph_view.found as u64, "state");
        let size = if graph_view.total.is_some() {
            size
        } else {
            format!("more than {size}")
        };
        self.title = words::printable(&format!("{program}: {size}"));
        self.omission = (graph_view.total != Some(self.nodes.len())).then(|| {
            let centre = if case.is_some() {
                "the scenario"
            } else {
                "the start"
            };
            format!(
                "Too large to draw whole (the limit is {most}): this is the part round {centre}, \
                 {} of {size}.",
                self.nodes.len()
            )
        });
        self.legend.push(
            "A box is a state: where each process is, and the variables. An arrow names who \
             moves."
                .to_owned(),
        );
        if let Some(case) = case {
            let has = |trail| self.arrows.iter().any(|arrow| arrow.trail == trail);
            self.legend.push(words::printable(
                &match (has(Highlight::Path), has(Highlight::Loop)) {
                    (true, true) => {
                        format!(
                            "Scenario: {}. Thick arrows lead to the dashed loop, which repeats \
                             for ever.",
                            case.title
                        )
                    }
                    (false, true) => format!(
                        "Scenario: {}. The thick dashed loop repeats for ever.",
                        case.title
                    ),
                    (true, false) => {
                        format!("Scenario: {}. Thick arrows are its steps.", case.title)
                    }
                    (false, false) => format!("Scenario: {}.", case.title),
                },
            ));
        }
        if self.nodes.iter().any(|node| node.is_cut) {
            self.legend
                .push("A box with a dotted edge has more arrows than are drawn.".to_owned());
        }
        let places = String::from_iter(
            self.nodes
                .iter()
                .flat_map(|node| &node.heading)
                .map(String::as_str),
        );
        let values = self
            .nodes
            .iter()
            .flat_map(|node| graph_view.captions.legend(&graph_view.states[node.key]));
        let signs = IndexSet::<&str>::from_iter(caption::legend(&places).chain(values));
        self.legend.extend(signs.into_iter().map(str::to_owned));
    }
}

impl FigureNode {
    fn add_badge(&mut self, word: &str) {
        self.badge = Some(
            self.badge
                .take()
                .map_or(word.to_owned(), |badge| format!("{badge} · {word}")),
        );
    }
}

fn node(graph_view: &GraphView, state: usize) -> FigureNode {
    let state_view = &graph_view.states[state];
    let (caption, state_kind) = (
        graph_view.captions.of(state_view),
        state_view
            .state_kind
            .as_ref()
            .map(|(state_kind, _)| *state_kind),
    );
    let is_start = graph_view.starts.contains(&state);
    let look = match state_kind {
        Some(StateKind::End) => Look::End,
        Some(_) => Look::Bad,
        None if is_start => Look::Start,
        None => Look::Plain,
    };
    let (heading, details) = (caption.places, caption.values);
    let mut node = FigureNode {
        key: state,
        heading,
        details,
        look,
        is_cut: state_view.is_open,
        ..FigureNode::default()
    };
    is_start
        .then_some("START")
        .into_iter()
        .chain(state_kind.map(StateKind::badge))
        .for_each(|word| node.add_badge(word));
    node
}

/// A part is the scenario and what one other step leads to, the later steps' first; or else the
/// start's surroundings.
fn choose(graph_view: &GraphView, route: Option<&Route>, most: usize) -> IndexSet<usize> {
    if graph_view.is_whole() && graph_view.states.len() <= most {
        return (0..graph_view.states.len()).collect();
    }
    let successors = |state: usize| {
        graph_view.states[state]
            .exits
            .iter()
            .filter_map(|exit| exit.to)
    };
    let Some(route) = route else {
        let (mut drawn, mut at) = (
            IndexSet::<usize>::from_iter(graph_view.starts.iter().copied()),
            0,
        );
        while at < drawn.len() && drawn.len() < most {
            drawn.extend(successors(drawn[at]));
            at += 1;
        }
        drawn.truncate(most);
        return drawn;
    };
    let mut drawn = IndexSet::<usize>::from_iter(route.states.iter().rev().copied());
    drawn.truncate(most);
    drawn.reverse();
    // A few of each state's successors keep the picture narrow enough for a page.
    const BESIDE: usize = 2;
    for state in drawn.clone().into_iter().rev() {
        let others = Vec::from_iter(successors(state).filter(|next| !drawn.contains(next)));
        drawn.extend(others.into_iter().take(BESIDE));
    }
    drawn.truncate(most);
    drawn
}
