//! The body of one variant's function.

use super::arithmetic;
use super::names::Names;
use pie_plan::kernel::Order;
use pie_plan::{
    Access, Column, Context, Resource, Rule, Show, Slot, Step, Term, Value, Variable, Variant,
};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use syn::Lifetime;

/// The names of everything in one function.
struct Function<'v> {
    variant: &'v Variant,
    variables: Vec<Ident>,
    slots: Vec<Ident>,
    cursors: Vec<Ident>,
    outputs: Vec<Ident>,
    used: Vec<Resource>,
}

/// How a list of steps ends.
struct Exits {
    /// Gives up on the current match.
    fail: TokenStream,
    /// Runs after the last step.
    succeed: TokenStream,
    /// How many labelled blocks lie around it.
    depth: usize,
}

pub(super) fn body(show: Show<'_>, rule: &Rule, variant: &Variant) -> TokenStream {
    let function = Function::new(show, rule, variant);
    let Function { slots, outputs, .. } = &function;
    let cursors = variant.cursors.iter().zip(&function.cursors).map(|(access, name)| {
        let order = match access.order {
            Order::Subject => quote!(Order::Subject),
            Order::Object => quote!(Order::Object),
            Order::Any => quote!(Order::Any),
        };
        match access.context.map(|slot| &slots[slot]) {
            Some(context) => quote!(let mut #name = store.cursor(#context, #order);),
            None => quote!(let mut #name = store.new_statements(#order);),
        }
    });
    let contexts = variant.outputs.iter().map(|&slot| &slots[slot]);
    let exits = Exits { fail: quote!(return Ok(());), succeed: quote!(), depth: 0 };
    let steps = function.steps(&variant.steps, &exits);
    let constants = (!slots.is_empty()).then(|| quote!(let [#(#slots),*] = store.constants();));
    let end = match &outputs[..] {
        [others @ .., last] => quote!(#(#others.flush()?;)* #last.flush()),
        [] => quote!(Ok(())),
    };
    quote! {
        #constants
        #(#cursors)*
        #(let mut #outputs = store.output(#contexts);)*
        #steps
        #end
    }
}

/// The last word of a term, which is enough to tell a reader which one is meant.
fn last_word(text: &str) -> &str {
    let value = text.split("\"^^").next().unwrap_or(text);
    value.trim_end_matches(['>', '"']).rsplit(['/', '#', ':']).next().unwrap_or(value)
}

fn slot_hint(show: Show<'_>, slot: &Slot) -> String {
    match slot {
        Slot::Term(constant) => match show.term(&constant.0) {
            short if short.starts_with(char::is_alphabetic) => short,
            _ => last_word(&constant.0).to_owned(),
        },
        Slot::Read(Context::Union | Context::Default) => "visible".to_owned(),
        Slot::Write(Context::Union | Context::Default) => "inferred".to_owned(),
        Slot::Read(Context::Graph(name) | Context::Hidden(name) | Context::Table(name, _)) => {
            format!("in_{}", last_word(&name.0))
        }
        Slot::Write(Context::Graph(name) | Context::Hidden(name) | Context::Table(name, _)) => {
            format!("into_{}", last_word(&name.0))
        }
    }
}

fn cursor_hint(rule: &Rule, access: &Access) -> String {
    match &access.atom.terms[1] {
        Term::Constant(predicate) => format!("{}_rows", last_word(&predicate.0)),
        Term::Variable(predicate) => format!("{}_rows", rule.variables[predicate.index()]),
    }
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

impl<'v> Function<'v> {
    fn new(show: Show<'_>, rule: &Rule, variant: &'v Variant) -> Self {
        let mut names = Names::default();
        let hint = |at: usize| rule.variables.get(at).map_or("again", String::as_str);
        let variables = (0..variant.variables).map(|at| names.make(hint(at))).collect();
        let slots = variant.slots.iter().map(|slot| names.make(&slot_hint(show, slot))).collect();
        let cursor = |access: &Access| match access.context {
            Some(_) => names.make(&cursor_hint(rule, access)),
            None => Ident::new("new", Span::call_site()),
        };
        let cursors = variant.cursors.iter().map(cursor).collect();
        let outputs = variant.outputs.iter().map(|_| names.make("out")).collect();
        let used = variant.steps.iter().flat_map(Step::needs).collect();
        Self { variant, variables, slots, cursors, outputs, used }
    }

    fn value(&self, value: &Value) -> &Ident {
        match *value {
            Value::Variable(variable) => &self.variables[variable.index()],
            Value::Slot(slot) => &self.slots[slot],
        }
    }

    fn list(&self, variables: &[Variable]) -> TokenStream {
        let names = variables.iter().map(|variable| &self.variables[variable.index()]);
        quote!(&[#(#names),*])
    }

    /// The variable as a pattern.
    fn pattern(&self, variable: Variable) -> TokenStream {
        let name = &self.variables[variable.index()];
        if self.used.contains(&Resource::Variable(variable)) { quote!(#name) } else { quote!(_) }
    }

    fn steps(&self, steps: &[Step], exits: &Exits) -> TokenStream {
        let Exits { fail, succeed, depth } = exits;
        let tests: Vec<TokenStream> = steps.iter().map_while(|step| self.failure(step)).collect();
        let guard = (!tests.is_empty()).then(|| quote!(if #(#tests)||* { #fail }));
        let Some((step, rest)) = steps[tests.len()..].split_first() else {
            return quote!(#guard #succeed);
        };
        let code = if let Some(header) = self.header(step) {
            let inner = Exits { fail: quote!(continue;), succeed: succeed.clone(), depth: *depth };
            let rest = self.steps(rest, &inner);
            quote!(#header { #rest })
        } else {
            let (statement, rest) = (self.statement(step, exits), self.steps(rest, exits));
            quote!(#statement #rest)
        };
        quote!(#guard #code)
    }

    /// The condition under which a test fails.
    fn failure(&self, step: &Step) -> Option<TokenStream> {
        Some(match step {
            Step::Same(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                quote!(#left != #right)
            }
            Step::NotBlank(variable) => {
                let name = &self.variables[variable.index()];
                quote!(is_blank(#name))
            }
            Step::Absent(steps) if !steps.is_empty() => {
                let tests = steps.iter().map(|step| self.test(step)).collect::<Option<Vec<_>>>()?;
                quote!(#(#tests)&&*)
            }
            _ => self.test(step).map(|test| quote!(!#test))?,
        })
    }

    /// The condition under which a test holds.
    fn test(&self, step: &Step) -> Option<TokenStream> {
        let method = |cursor: &usize, method: TokenStream, values: &[&Value]| {
            let (cursor, values) = (&self.cursors[*cursor], values.iter().map(|v| self.value(v)));
            quote!(#cursor.#method(#(#values),*))
        };
        Some(match step {
            Step::Open { cursor, predicate } => method(cursor, quote!(open), &[predicate]),
            Step::Seek { cursor, key } => method(cursor, quote!(seek), &[key]),
            Step::Has { cursor, value } => method(cursor, quote!(has), &[value]),
            Step::Contains { cursor, subject, object } => {
                method(cursor, quote!(contains), &[subject, object])
            }
            Step::Differ(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                quote!(store.differ(#left, #right))
            }
            Step::NotBlank(_) => self.failure(step).map(|failure| quote!(!#failure))?,
            Step::Choose { choice, arguments } => {
                let (choice, arguments) = (number(*choice), self.list(arguments));
                quote!(store.choose(#choice, #arguments))
            }
            _ => return None,
        })
    }

    /// The start of a loop.
    fn header(&self, step: &Step) -> Option<TokenStream> {
        let other = |within: &Option<usize>| within.map(|cursor| &self.cursors[cursor]);
        Some(match step {
            Step::Predicates { cursor, ends, variable } => {
                let context = &self.slots[self.variant.cursors[*cursor].context?];
                let ends = ends.iter().map(|end| match end.as_ref().map(|end| self.value(end)) {
                    Some(name) => quote!(#name),
                    None => quote!(NONE),
                });
                let variable = self.pattern(*variable);
                quote!(for #variable in store.predicates(#context, #(#ends),*))
            }
            Step::Keys { cursor, within, variable } => {
                let (cursor, variable) = (&self.cursors[*cursor], self.pattern(*variable));
                let next = match other(within) {
                    Some(other) => quote!(next_key_in(&#other)),
                    None => quote!(next_key()),
                };
                quote!(#cursor.rewind(); while let Some(#variable) = #cursor.#next)
            }
            Step::Values { cursor, within, variable } => {
                let (cursor, variable) = (&self.cursors[*cursor], self.pattern(*variable));
                match other(within) {
                    Some(other) => quote!(for #variable in meet(&#cursor, &#other)),
                    None => quote!(for #variable in #cursor.values()),
                }
            }
            Step::Pairs { cursor, subject, object } => {
                let cursor = &self.cursors[*cursor];
                let (subject, object) = (self.pattern(*subject), self.pattern(*object));
                quote!(for (#subject, #object) in #cursor.pairs())
            }
            Step::Groups { aggregate, columns } => {
                let column = |&(variable, column): &(Variable, Column)| match column {
                    Column::Bound => (self.pattern(variable), quote!(NONE)),
                    Column::Tested => (quote!(_), self.pattern(variable)),
                };
                let (bound, given): (Vec<_>, Vec<_>) = columns.iter().map(column).unzip();
                let aggregate = number(*aggregate);
                quote!(for [#(#bound),*] in store.groups(#aggregate, [#(#given),*]))
            }
            _ => return None,
        })
    }

    /// A step that is neither a plain test nor a loop.
    fn statement(&self, step: &Step, exits: &Exits) -> TokenStream {
        let fail = &exits.fail;
        match step {
            Step::NewPredicate(variable) => {
                let variable = self.pattern(*variable);
                quote!(let #variable = new.predicate();)
            }
            Step::Filter { expression, arguments } => {
                let (at, arguments) = (number(*expression), self.list(arguments));
                let test = quote!(store.test(#at, #arguments));
                match arithmetic::condition(&self.variant.expressions[*expression], &self.variables)
                {
                    Some(inline) => quote! {
                        let inline = || Some(#inline);
                        if !inline().unwrap_or_else(|| #test) { #fail }
                    },
                    None => quote!(if !#test { #fail }),
                }
            }
            Step::Evaluate { expression, arguments, variable } => {
                let (at, arguments) = (number(*expression), self.list(arguments));
                let (value, variable) =
                    (quote!(store.evaluate(#at, #arguments)?), self.pattern(*variable));
                match arithmetic::integer(&self.variant.expressions[*expression], &self.variables) {
                    Some(inline) => quote! {
                        let inline = || #inline;
                        let value = match inline() {
                            Some(value) => Some(store.integer_term(value)?),
                            None => #value,
                        };
                        let Some(#variable) = value else { #fail };
                    },
                    None => quote!(let Some(#variable) = #value else { #fail };),
                }
            }
            Step::Invent { free, arguments, variable } => {
                let (free, arguments) = (number(free.index()), self.list(arguments));
                let variable = self.pattern(*variable);
                quote!(let #variable = store.invent(#free, #arguments)?;)
            }
            Step::Exists(steps) | Step::Absent(steps) => {
                let search = self.search(steps, exits.depth + 1);
                let negate = matches!(step, Step::Exists(_)).then(|| quote!(!));
                quote!(let found = #search; if #negate found { #fail })
            }
            Step::Branch(steps) => {
                let tests: Vec<_> = steps.iter().map_while(|step| self.test(step)).collect();
                let rest = self.steps(&steps[tests.len()..], exits);
                quote!(if #(#tests)&&* { #rest })
            }
            Step::Emit { output, terms } => {
                let (output, terms) = (&self.outputs[*output], terms.iter().map(|t| self.value(t)));
                quote!(#output.push(#(#terms),*)?;)
            }
            Step::Report(arguments) => {
                let arguments = self.list(arguments);
                quote!(store.report(#arguments)?;)
            }
            _ => {
                self.failure(step).map(|failure| quote!(if #failure { #fail })).unwrap_or_default()
            }
        }
    }

    /// A block that says whether `steps` have a match, and stops at the first.
    fn search(&self, steps: &[Step], depth: usize) -> TokenStream {
        let name = if depth == 1 { "'search".to_owned() } else { format!("'search_{depth}") };
        let label = Lifetime::new(&name, Span::call_site());
        let exits =
            Exits { fail: quote!(break #label false;), succeed: quote!(break #label true;), depth };
        let code = self.steps(steps, &exits);
        let loops = steps.iter().any(|step| self.header(step).is_some());
        let otherwise = loops.then(|| quote!(false));
        quote!(#label: { #code #otherwise })
    }
}
