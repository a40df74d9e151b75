; Where two patterns match one node, the later wins.

(identifier) @variable
(parameter name: (identifier) @variable.parameter)
(const_item name: (identifier) @constant)
(declarator size: (identifier) @constant)
(parameter size: (identifier) @constant)
(procedure name: (identifier) @function)
(call name: (identifier) @function.call)

; A declaration may hide these, which a query cannot know.
(call_statement (call name: (identifier) @function.builtin) (#any-of? @function.builtin "output" "reveal"))
(call_statement
  (call name: (identifier) @function.builtin arguments: (argument_list "," (identifier) @attribute))
  (#any-of? @function.builtin "output" "reveal"))

(level) @attribute
(type) @type.builtin
[(true) (false) (property_name)] @constant.builtin
(number) @number
(character) @string
(comment) @comment

[
  "width" "lattice" "property" "const" "assume" "declassify" "to" "proc" "in" "out" "inout"
  "skip" "letvar" "if" "then" "else" "while" "do" "for" "break" "continue" "return"
] @keyword

[
  ":=" "->" ".." "?" ":" "+" "-" "*" "/" "%" "<<" ">>" "&" "|" "^" "~" "!"
  "==" "!=" "<" "<=" ">" ">=" "&&" "||"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";"] @punctuation.delimiter
