//! A strict interpreter for the portable subset of Structured Text. It panics on anything outside that subset,
//! on a type error, on overflow, and on a write to an input or to another block's output.

mod parse;

use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Bool,
    Int,
    Dint,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scope {
    Input,
    Output,
    Local,
    Retained,
}

enum Expression {
    Constant(i32),
    Slot(usize),
    Not(Box<Expression>),
    Binary(&'static str, Box<Expression>, Box<Expression>),
}

enum Statement {
    Assign(usize, Expression),
    /// IF and CASE: the first branch whose condition holds.
    Branch(Vec<(Expression, Vec<Statement>)>),
    While(Expression, Vec<Statement>),
    Call(Rc<Block>, usize),
}

/// An instance's memory is a flat vector, with the memory of nested instances inside it.
#[derive(Default)]
pub struct Block {
    variables: BTreeMap<String, (usize, Type, Scope)>,
    instances: BTreeMap<String, (usize, Rc<Block>)>,
    addresses: BTreeMap<String, usize>,
    /// The name, scope and first value of each slot.
    slots: Vec<(String, Scope, i32)>,
    body: Vec<Statement>,
}

#[derive(Clone)]
pub struct Instance {
    block: Rc<Block>,
    memory: Vec<i32>,
}

/// Each block and program by its name in lower case, in the order of the text.
pub fn load(text: &str) -> Vec<(String, Instance)> {
    let instance = |block: Rc<Block>| Instance { memory: block.slots.iter().map(|slot| slot.2).collect(), block };
    parse::blocks(text).into_iter().map(|(name, block)| (name, instance(block))).collect()
}

fn evaluate(expression: &Expression, memory: &[i32]) -> i32 {
    match expression {
        Expression::Constant(value) => *value,
        Expression::Slot(slot) => memory[*slot],
        Expression::Not(inner) => 1 - evaluate(inner, memory),
        Expression::Binary(operator, left, right) => {
            let (left, right) = (evaluate(left, memory), evaluate(right, memory));
            match *operator {
                "+" => left.checked_add(right).expect("overflow"),
                "-" => left.checked_sub(right).expect("overflow"),
                "*" => left.checked_mul(right).expect("overflow"),
                "/" => left / right,
                "int" => i16::try_from(left).expect("too large for an INT").into(),
                "min" => left.min(right),
                "max" => left.max(right),
                "mod" => {
                    assert!(left >= 0 && right > 0, "MOD of a negative number is not portable");
                    left % right
                }
                "and" => left & right,
                "or" => left | right,
                comparison => i32::from(comparison.contains(['<', '=', '>'][(left.cmp(&right) as i8 + 1) as usize])),
            }
        }
    }
}

fn execute(statements: &[Statement], memory: &mut [i32]) {
    for statement in statements {
        match statement {
            Statement::Assign(slot, value) => memory[*slot] = evaluate(value, memory),
            Statement::Branch(branches) => {
                if let Some((_, body)) = branches.iter().find(|(condition, _)| evaluate(condition, memory) == 1) {
                    execute(body, memory);
                }
            }
            Statement::While(condition, body) => {
                for round in 0.. {
                    assert!(round < 10_000, "a loop does not end");
                    if evaluate(condition, memory) == 0 {
                        break;
                    }
                    execute(body, memory);
                }
            }
            Statement::Call(block, offset) => execute(&block.body, &mut memory[*offset..]),
        }
    }
}

impl Instance {
    pub fn scan(&mut self) {
        execute(&self.block.body, &mut self.memory);
    }

    pub fn has(&self, name: &str) -> bool {
        self.block.variables.contains_key(&name.to_lowercase())
    }

    /// By its name or its address.
    fn slot(&self, name: &str) -> usize {
        if let Some(&slot) = self.block.addresses.get(name) {
            return slot;
        }
        self.block.variables.get(&name.to_lowercase()).unwrap_or_else(|| panic!("no variable {name}")).0
    }

    pub fn get(&self, name: &str) -> i32 {
        self.memory[self.slot(name)]
    }

    pub fn set(&mut self, name: &str, value: i32) {
        let slot = self.slot(name);
        self.memory[slot] = value;
    }

    /// The values of the slots, nested ones too, whose names start with one of the prefixes.
    pub fn values(&self, prefixes: &[&str]) -> Vec<i32> {
        self.block
            .slots
            .iter()
            .zip(&self.memory)
            .filter(|(slot, _)| prefixes.iter().any(|prefix| slot.0.starts_with(prefix)))
            .map(|(_, value)| *value)
            .collect()
    }

    pub fn set_all(&mut self, prefixes: &[&str], value: i32) {
        self.block
            .slots
            .iter()
            .zip(&mut self.memory)
            .filter(|(slot, _)| prefixes.iter().any(|prefix| slot.0.starts_with(prefix)))
            .for_each(|(_, own)| *own = value);
    }

    /// Takes the retained values of another program, as far as their names agree.
    pub fn inherit(&mut self, other: &Self) {
        for (slot, &value) in other.block.slots.iter().zip(&other.memory).filter(|(slot, _)| slot.1 == Scope::Retained)
        {
            self.block
                .slots
                .iter()
                .zip(&mut self.memory)
                .filter(|(own, _)| own.0 == slot.0)
                .for_each(|(_, own)| *own = value);
        }
    }

    pub fn cold_start(&mut self) {
        self.memory = self.block.slots.iter().map(|slot| slot.2).collect();
    }

    pub fn power_cut(&mut self) {
        self.block
            .slots
            .iter()
            .zip(&mut self.memory)
            .filter(|(slot, _)| slot.1 != Scope::Retained)
            .for_each(|(slot, own)| *own = slot.2);
    }
}
