// The grammar of SIF. After a change, run `npm run generate` here and commit what it writes.

const TYPES = ['bool', 'int', 'u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64'];

const KEYWORDS = [
  ...['width', 'lattice', 'property', 'const', 'assume', 'declassify', 'proc', 'in', 'out', 'inout'],
  ...['skip', 'letvar', 'if', 'then', 'else', 'while', 'do', 'for', 'break', 'continue', 'return', 'true', 'false'],
];

// Loosest first. The conditional operator is below them all, and the unary operators are above.
const BINARY_OPERATORS = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];

const oneOf = (rules) => (rules.length === 1 ? rules[0] : choice(...rules));
const commaSeparated = (rule) => seq(rule, repeat(seq(',', rule)));
const arraySize = ($) => seq('[', field('size', choice($.number, $.identifier)), ']');
const declarators = ($) => seq(field('type', $.type), commaSeparated(field('declarator', $.declarator)), ';');

module.exports = grammar({
  name: 'sif',

  extras: ($) => [/[\s\p{Zs}\uFEFF]/u, $.comment],
  word: ($) => $.identifier,
  reserved: { global: () => [...KEYWORDS, ...TYPES] },
  supertypes: ($) => [$._statement, $._expression],

  rules: {
    source_file: ($) => repeat(choice($._item, $._statement)),

    _item: ($) =>
      choice(
        $.width_item,
        $.lattice_item,
        $.property_item,
        $.const_item,
        $.global_declaration,
        $.assume_item,
        $.declassify_item,
        $.procedure,
      ),

    width_item: ($) => seq('width', field('value', $.number), ';'),
    lattice_item: ($) => seq('lattice', commaSeparated(field('chain', $.chain)), ';'),
    chain: ($) => seq(field('level', $._level), repeat1(seq('<', field('level', $._level)))),
    _level: ($) => alias($.identifier, $.level),
    // These two take more than the language allows, so that the checker can say what is wrong.
    property_item: ($) => seq('property', field('value', alias($.identifier, $.property_name)), ';'),
    const_item: ($) => seq('const', field('name', $.identifier), ':=', field('value', $._expression), ';'),
    global_declaration: ($) => seq(optional(field('level', $._level)), declarators($)),
    assume_item: ($) => seq('assume', field('value', $._expression), ';'),
    declassify_item: ($) =>
      seq('declassify', field('value', $._expression), optional(seq('to', field('level', $._level))), ';'),

    procedure: ($) =>
      seq(
        'proc',
        field('name', $.identifier),
        field('parameters', $.parameter_list),
        optional(seq('->', field('result', $.type))),
        field('body', $.block),
      ),
    parameter_list: ($) => seq('(', optional(commaSeparated($.parameter)), ')'),
    parameter: ($) =>
      seq(
        optional(field('mode', choice('in', 'out', 'inout'))),
        optional(field('type', $.type)),
        field('name', $.identifier),
        optional(arraySize($)),
      ),

    declarator: ($) =>
      seq(
        field('name', $.identifier),
        optional(arraySize($)),
        optional(seq(':=', field('value', choice($._expression, $.element_list)))),
      ),
    element_list: ($) => seq('[', commaSeparated($._expression), ']'),
    type: () => choice(...TYPES),

    _statement: ($) =>
      choice(
        $.skip_statement,
        $.assignment,
        $.call_statement,
        $.block,
        $.letvar_statement,
        $.if_statement,
        $.while_statement,
        $.for_statement,
        $.break_statement,
        $.continue_statement,
        $.return_statement,
      ),

    block: ($) => seq('{', repeat(choice($._statement, $.local_declaration)), '}'),
    local_declaration: ($) => declarators($),
    skip_statement: () => seq('skip', ';'),
    assignment: ($) => seq(field('target', choice($.identifier, $.element)), ':=', field('value', $._expression), ';'),
    call_statement: ($) => seq(field('call', $.call), ';'),
    letvar_statement: ($) =>
      seq(
        'letvar',
        field('name', $.identifier),
        ':=',
        field('value', $._expression),
        'in',
        field('body', $._statement),
      ),
    if_statement: ($) =>
      prec.right(
        seq(
          'if',
          field('condition', $._expression),
          optional('then'),
          field('consequence', $._statement),
          optional(seq('else', field('alternative', $._statement))),
        ),
      ),
    while_statement: ($) =>
      seq('while', field('condition', $._expression), optional('do'), field('body', $._statement)),
    for_statement: ($) =>
      seq(
        'for',
        optional(field('type', $.type)),
        field('name', $.identifier),
        'in',
        field('from', $._expression),
        '..',
        field('to', $._expression),
        optional('do'),
        field('body', $._statement),
      ),
    break_statement: () => seq('break', ';'),
    continue_statement: () => seq('continue', ';'),
    return_statement: ($) => seq('return', optional(field('value', $._expression)), ';'),

    _expression: ($) =>
      choice(
        $.number,
        $.character,
        $.true,
        $.false,
        $.identifier,
        $.element,
        $.call,
        $.conversion,
        $.parenthesized,
        $.unary,
        $.binary,
        $.conditional,
      ),

    element: ($) => seq(field('name', $.identifier), '[', field('index', $._expression), ']'),
    call: ($) => seq(field('name', $.identifier), field('arguments', $.argument_list)),
    argument_list: ($) => seq('(', optional(commaSeparated($._expression)), ')'),
    conversion: ($) => seq(field('type', $.type), '(', field('operand', $._expression), ')'),
    parenthesized: ($) => seq('(', field('operand', $._expression), ')'),
    // A negative literal is a `-` directly above a number.
    unary: ($) =>
      prec(BINARY_OPERATORS.length + 1, seq(field('operator', choice('-', '!', '~')), field('operand', $._expression))),
    binary: ($) =>
      choice(
        ...BINARY_OPERATORS.map((operators, index) =>
          prec.left(
            index + 1,
            seq(field('left', $._expression), field('operator', oneOf(operators)), field('right', $._expression)),
          ),
        ),
      ),
    conditional: ($) =>
      prec.right(
        seq(
          field('condition', $._expression),
          '?',
          field('consequence', $._expression),
          ':',
          field('alternative', $._expression),
        ),
      ),

    // A malformed literal such as 0b12 or 'ab' is one token, which the checker explains.
    number: () => /[0-9][0-9A-Za-z_]*/,
    character: () => /'([^'\\\r\n]|\\[^\r\n])*'/,
    true: () => 'true',
    false: () => 'false',
    identifier: () => /[\p{L}_][\p{L}\p{M}\p{Nd}_]*/u,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
