//! The channels that state agents, buffers and uncontrollable transitions: notes and TINA labels.

use rustc_hash::FxHashMap;

use super::content::{Document, Node, Note, Role};
use super::text::{is_forbidden, tidy};
use crate::diagnostic::words::{closest, one_line, quoted};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS, Span};

const KEYWORDS: [&str; 3] = ["agent", "buffer", "uncontrollable"];

#[derive(Clone, PartialEq)]
pub(crate) enum Claim {
    Role(Role),
    Uncontrollable,
}

fn describe(role: &Role) -> String {
    match role {
        Role::Agent(name) => format!("part of agent {}", quoted(name)),
        Role::Buffer => "a buffer".to_owned(),
    }
}

pub(crate) fn nameless_agent(span: Span) -> Diagnostic {
    Diagnostic::new(Code::BadLabel, "this agent label has no name")
        .at(span, "here")
        .with_help("name the agent, as in `agent=press` or <agent name=\"press\"/>")
}

pub(crate) fn apply(node: &mut Node, claim: Claim, span: Span) -> Result<(), Diagnostic> {
    let claim = match claim {
        Claim::Role(Role::Agent(name)) if tidy(&name).is_empty() => return Err(nameless_agent(span)),
        Claim::Role(Role::Agent(name)) => Claim::Role(Role::Agent(tidy(&name).into_owned())),
        other => other,
    };
    match (claim, &node.role) {
        (Claim::Uncontrollable, _) => node.uncontrollable = node.uncontrollable.or(Some(span)),
        (Claim::Role(role), None) => node.role = Some((role, span)),
        (Claim::Role(role), Some((earlier, _))) if role == *earlier => {}
        (Claim::Role(role), Some((earlier, earlier_span))) => {
            let name = if node.shown.is_empty() { &node.id } else { &node.shown };
            return Err(Diagnostic::new(
                Code::Contradiction,
                format!("{} is labelled both {} and {}", quoted(name), describe(earlier), describe(&role)),
            )
            .at(span, describe(&role))
            .at(*earlier_span, describe(earlier))
            .with_help("remove the label that is out of date"));
        }
    }
    Ok(())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Taking such text for prose would yield a controller that holds back what it cannot.
fn resembles_uncontrollable(text: &str) -> bool {
    words(text)
        .next()
        .is_some_and(|word| closest(word, ["uncontrollable"]).is_some() && word.to_lowercase().starts_with('u'))
}

/// Parts of a TINA label are separated by `;`. Those that state no role stay as its text.
pub(crate) fn read_tina_label(node: &mut Node, text: &str, span: Span, faults: &mut Vec<Diagnostic>) {
    let (text, mut prose) = (tidy(text), Vec::new());
    for part in split_unquoted(&text, |c| c == ';') {
        let agent = part.split_once('=').filter(|(key, _)| key.trim() == "agent").map(|(_, name)| unquote(name.trim()));
        let claim = match (agent, part.trim()) {
            (Some(name), _) => Claim::Role(Role::Agent(name)),
            (None, "buffer") => Claim::Role(Role::Buffer),
            (None, "uncontrollable") => Claim::Uncontrollable,
            _ if resembles_uncontrollable(part) => {
                faults.push(
                    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(part.trim())))
                        .at(span, "here")
                        .with_help("write `uncontrollable`, and put any other text after a semicolon"),
                );
                continue;
            }
            _ => {
                prose.push(part);
                continue;
            }
        };
        faults.extend(apply(node, claim, span).err());
    }
    node.label = Some(prose.join(";").trim().to_owned()).filter(|label| !label.is_empty());
}

pub(crate) fn tina_label(node: &Node) -> Option<String> {
    let role = node.role.as_ref().map(|(role, _)| match role {
        Role::Agent(name) => format!("agent={}", quote(name)),
        Role::Buffer => "buffer".to_owned(),
    });
    // Roles come first, where a stray quotation mark in the text cannot swallow them.
    let parts: Vec<String> = role
        .into_iter()
        .chain(node.uncontrollable.map(|_| "uncontrollable".to_owned()))
        .chain(node.label.clone())
        .collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

fn split_unquoted(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut in_quotes, mut escaped) = (false, false);
    let splits = |c: char| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = in_quotes && c == '\\' && !was_escaped;
        in_quotes ^= c == '"' && !was_escaped;
        !in_quotes && is_separator(c)
    };
    text.split(splits).collect()
}

fn quote(name: &str) -> String {
    let is_plain =
        !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c.is_control() || "\":;,\\".contains(c));
    if is_plain { name.to_owned() } else { serde_json::Value::from(name).to_string() }
}

fn unquote(word: &str) -> String {
    serde_json::from_str(word).unwrap_or_else(|_| word.to_owned())
}

/// The claim of a note's line and the names that it is about; `None` for prose.
fn parse_line(line: &str) -> Option<(Claim, Vec<String>)> {
    let head = *split_unquoted(line, |c| c == ':').first()?;
    let rest = line.get(head.len() + 1..)?;
    let claim = match head.trim() {
        "buffer" | "buffers" => Claim::Role(Role::Buffer),
        "uncontrollable" => Claim::Uncontrollable,
        head => Claim::Role(Role::Agent(unquote(
            head.strip_prefix("agent").filter(|name| name.starts_with(char::is_whitespace))?.trim(),
        ))),
    };
    let words = split_unquoted(rest, |c| c.is_whitespace() || c == ',');
    Some((claim, words.into_iter().filter(|word| !word.is_empty()).map(unquote).collect()))
}

fn format_line<'a>(claim: &Claim, names: impl Iterator<Item = &'a str>) -> String {
    let head = match claim {
        Claim::Role(Role::Agent(name)) => format!("agent {}:", quote(name)),
        Claim::Role(Role::Buffer) => "buffer:".to_owned(),
        Claim::Uncontrollable => "uncontrollable:".to_owned(),
    };
    names.fold(head, |line, name| line + " " + &quote(name))
}

/// From a word to the index of a node, places first. What the editor shows wins over ids and stale names.
fn name_table(document: &Document) -> FxHashMap<String, usize> {
    let nodes = document.nodes().enumerate();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    document.nodes().filter_map(|node| node.name.as_deref()).for_each(|name| *uses.entry(name).or_default() += 1);
    let names = nodes
        .clone()
        .filter_map(|(index, node)| Some((node.name.clone().filter(|name| uses[name.as_str()] == 1)?, index)));
    names
        .chain(nodes.clone().map(|(index, node)| (node.id.clone(), index)))
        .chain(nodes.map(|(index, node)| (node.shown.clone(), index)))
        .collect()
}

/// Applies the label lines of all notes, and checks that each label suits its kind of node.
pub(crate) fn resolve(document: &mut Document, source: &str) {
    let mut faults = Vec::new();
    let mut notes = std::mem::take(&mut document.notes);
    // No format could write these characters back, and a label must mean the same after a round trip.
    for note in &mut notes {
        let piece = |piece: &str| {
            let text = piece.trim_end_matches(['\n', '\t']);
            one_line(text).replace(is_forbidden, " ") + &piece[text.len()..]
        };
        note.text = note.text.split_inclusive(['\n', '\t']).map(piece).collect();
    }
    let table = if notes.is_empty() { FxHashMap::default() } else { name_table(document) };
    for note in &notes {
        let raw = source.get(note.span.start as usize..note.span.end as usize).unwrap_or("");
        let mut cursor = 0;
        // Escapes make the note's text differ from its source, so words are looked for in order.
        let mut locate = |word: &str| {
            let rest = raw.get(cursor..).unwrap_or("");
            let found = rest.get(..rest.len().min(word.len() + 4096)).unwrap_or(rest).find(word);
            found.map_or(note.span, |at| {
                cursor += at + word.len();
                Span::new(note.span.start as usize + cursor - word.len(), note.span.start as usize + cursor)
            })
        };
        for (line, next_line) in note.text.lines().zip(note.text.lines().skip(1).chain([""])) {
            let lists_nodes = |text: &str| {
                let mut names = words(text)
                    .filter(|word| !resembles_uncontrollable(word) && !word.starts_with("transition"))
                    .peekable();
                names.peek().is_some() && names.all(|word| table.contains_key(word))
            };
            let is_label = parse_line(line).is_some_and(|(_, names)| !names.is_empty());
            if !is_label
                && resembles_uncontrollable(line)
                && (lists_nodes(line) || words(line).count() == 1 && lists_nodes(next_line))
            {
                let help =
                    "write `uncontrollable`, a colon and the names on one line, as in `uncontrollable: pass fail`";
                faults.push(
                    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(line.trim())))
                        .at(locate(line), "here")
                        .with_help(help),
                );
                continue;
            }
            let Some((claim, names)) = parse_line(line) else {
                faults.extend(misspelt_keyword(line, &table).map(|(word, keyword)| {
                    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(word)))
                        .at(locate(word), "here")
                        .with_help(format!("did you mean `{keyword}`?"))
                }));
                locate(line);
                continue;
            };
            locate(":");
            for name in names {
                let span = locate(&name);
                match table.get(&name).map(|&index| document.node_mut(index)) {
                    Some(node) => faults.extend(apply(node, claim.clone(), span).err()),
                    None if faults.len() < MAX_FAULTS => faults.push(unknown_name(document, &name, span)),
                    None => {}
                }
            }
        }
    }
    document.notes = notes;
    let misplaced = |node: &Node, span: Span, kind: &str, label: &str| {
        Diagnostic::new(Code::Contradiction, format!("{} is a {kind}, so it cannot be {label}", quoted(&node.shown)))
            .at(span, format!("labelled {label} here"))
            .at(node.span, format!("a {kind}"))
            .with_help("places can be buffers, and transitions can be uncontrollable")
    };
    for node in document.places.iter().map(|place| &place.node) {
        faults.extend(node.uncontrollable.map(|span| misplaced(node, span, "place", "uncontrollable")));
    }
    for node in document.transitions.iter().map(|transition| &transition.node) {
        if let Some((Role::Buffer, span)) = node.role {
            faults.push(misplaced(node, span, "transition", "a buffer"));
        }
    }
    for node in document.references.iter().map(|reference| &reference.node) {
        faults.extend(node.role.as_ref().map(|role| role.1).or(node.uncontrollable).map(|span| {
            misplaced(node, span, "reference node", "given a role")
                .with_help("move the label to the node that it refers to")
        }));
    }
    document.label_faults.extend(faults);
    document.label_faults.truncate(MAX_FAULTS);
}

/// A line that lists only nodes after a near miss of a keyword is no prose. Passing over it could lose an uncontrollable transition.
fn misspelt_keyword<'a>(line: &'a str, table: &FxHashMap<String, usize>) -> Option<(&'a str, &'static str)> {
    let (head, rest) = line.split_once(':')?;
    let word = head.split_whitespace().next()?;
    let lists_nodes =
        !rest.trim().is_empty() && rest.split_whitespace().all(|name| table.contains_key(name.trim_end_matches(',')));
    let keyword = closest(word, KEYWORDS).filter(|&keyword| lists_nodes && keyword != word)?;
    (head.split_whitespace().count() == if keyword == "agent" { 2 } else { 1 }).then_some((word, keyword))
}

fn unknown_name(document: &Document, name: &str, span: Span) -> Diagnostic {
    let help = match closest(name, document.nodes().map(|node| node.shown.as_str())) {
        Some(near) => format!("did you mean {}?", quoted(near)),
        None => {
            "if the node was renamed or deleted, update the note; put a name with blanks in double quotes".to_owned()
        }
    };
    Diagnostic::new(Code::UnknownName, format!("a note labels {}, but no node has that name", quoted(name)))
        .at(span, "unknown name")
        .with_help(help)
}

/// Rewrites each label line of the notes. `rewrite` returns `None` to drop it.
fn rewrite_lines(notes: &mut Vec<Note>, mut rewrite: impl FnMut(&str, Claim, Vec<String>) -> Option<String>) {
    notes.retain_mut(|note| {
        let lines: Vec<String> = note
            .text
            .split('\n')
            .filter_map(|line| {
                parse_line(line).map_or(Some(line.to_owned()), |(claim, names)| rewrite(line, claim, names))
            })
            .collect();
        note.text = lines.join("\n");
        !lines.is_empty()
    });
}

/// Keeps the notes' label lines true across `rename`, which may change what nodes are called.
pub(crate) fn keep_notes_true(document: &mut Document, rename: impl FnOnce(&mut Document)) {
    if document.notes.is_empty() {
        return rename(document);
    }
    let before = name_table(document);
    rename(document);
    let (after, shown) = (name_table(document), document.nodes().map(|node| node.shown.clone()).collect::<Vec<_>>());
    rewrite_lines(&mut document.notes, |line, claim, names| {
        if names.iter().all(|name| before.get(name).is_none_or(|index| after.get(name) == Some(index))) {
            return Some(line.to_owned());
        }
        Some(format_line(
            &claim,
            names.iter().map(|name| before.get(name).map_or(name, |&index| &shown[index]).as_str()),
        ))
    });
}

/// Adds a note with every role that the notes do not state yet.
pub(crate) fn state_in_note(document: &mut Document) {
    let table = name_table(document);
    let mut stated = vec![[false; 2]; document.places.len() + document.transitions.len()];
    for (claim, names) in document.notes.iter().flat_map(|note| note.text.lines()).filter_map(parse_line) {
        names
            .iter()
            .filter_map(|name| table.get(name))
            .for_each(|&index| stated[index][usize::from(claim == Claim::Uncontrollable)] = true);
    }
    let mut agents: Vec<(&str, Vec<&str>)> = Vec::new();
    let mut index_of = FxHashMap::default();
    let (mut buffers, mut uncontrollable) = (Vec::new(), Vec::new());
    for (node, [role_stated, uncontrollable_stated]) in document.nodes().zip(stated) {
        match node.role.as_ref().filter(|_| !role_stated) {
            Some((Role::Agent(name), _)) => {
                let index = *index_of.entry(name).or_insert(agents.len());
                agents.resize(agents.len().max(index + 1), (name, Vec::new()));
                agents[index].1.push(&node.shown);
            }
            Some((Role::Buffer, _)) => buffers.push(node.shown.as_str()),
            None => {}
        }
        uncontrollable.extend(node.uncontrollable.filter(|_| !uncontrollable_stated).map(|_| node.shown.as_str()));
    }
    let groups = agents.into_iter().map(|(name, places)| (Claim::Role(Role::Agent(name.to_owned())), places));
    let groups = groups.chain([(Claim::Role(Role::Buffer), buffers), (Claim::Uncontrollable, uncontrollable)]);
    let lines: Vec<String> = groups
        .flat_map(|(claim, names)| {
            names.chunks(8).map(|names| format_line(&claim, names.iter().copied())).collect::<Vec<_>>()
        })
        .collect();
    if !lines.is_empty() {
        document.notes.push(Note { text: lines.join("\n"), border: true, ..Note::default() });
    }
}

impl Document {
    fn node_mut(&mut self, index: usize) -> &mut Node {
        match index.checked_sub(self.places.len()) {
            Some(transition) => &mut self.transitions[transition].node,
            None => &mut self.places[index].node,
        }
    }

    pub(crate) fn remove_label_lines(&mut self) {
        rewrite_lines(&mut self.notes, |_, _, _| None);
    }

    /// For a net that is derived from a plant but is no plant itself.
    pub(crate) fn remove_labels(&mut self) {
        self.remove_label_lines();
        self.nodes_mut().for_each(|node| (node.role, node.uncontrollable) = (None, None));
        self.enrichment = None;
    }
}
