import assert from 'node:assert/strict';
import { spanOf } from '../../src/ir/program';
import { compile, programOf } from '../support/compile';
import { show, showAll } from './support';

const GLOBALS = `int l, h, a[4]; u16 w; i8 s; bool b; const N := 3; const YES := true;
  proc f(u16 x) -> i8 { return 0; } proc g(x[4], out y, inout z[4]) {}\n`;

describe('the typed program', () => {
  const cases = {
    'l := 1 + 2 * h;': 'l := (1:int + (2:int * h))',
    'b := -1 == s >> 7;': 'b := (-1:i8 == (s >> 7:i64))',
    'w := 1 << h;': 'w := (1:u16 << h)',
    'b := 1 << h == 256;': 'b := ((1:i64 << h) == 256:i64)',
    'b := (1 << h) + w > 300;': 'b := (((1:u16 << h) + w) > 300:u16)',
    'l := h << 300;': 'l := (h << 300:i64)',
    'b := (h ? 0 : w) == 1;': 'b := ((bool(h) ? 0:u16 : w) == 1:u16)',
    'w := b ? 300 : N;': 'w := (b ? 300:u16 : 3:u16)',
    'l := int(u16(300));': 'l := int(300:u16)',
    'l := int(b) + int(true);': 'l := (int(b) + int(1:bool))',
    'b := bool(300);': 'b := bool(300:i64)',
    'if 300 then skip;': 'if bool(300:i64) {skip} {}',
    'a[3] := a[s];': 'a[3:i64] := a[s]',
    'l := h - 1; l := h -1;': 'l := (h - 1:int); l := (h - 1:int)',
    's := - 128; s := s - -1;': 's := -128:i8; s := (s - -1:i8)',
    'l := -(1); l := ~0; l := -N;': 'l := -(1:int); l := ~(0:int); l := -(3:int)',
    'b := YES & !h || 0;': 'b := ((1:bool & !(bool(h))) || bool(0:i64))',
    'b := h & 1 == 0;': 'b := ((h & 1:int) == 0:int)',
    "w := 0x2A + 0b1_1 + 1_000 + 010 + 'a';": 'w := ((((42:u16 + 3:u16) + 1000:u16) + 10:u16) + 97:u16)',
    "w := '\\n' + '\\x41' + '\\'' + 'é';": 'w := (((10:u16 + 65:u16) + 39:u16) + 233:u16)',
    's := f(300); f(1);': 's := f(300:u16); f(1:u16)',
    'g(a, l, a);': 'g(copy a, reference l, reference a)',
    '{ int h := h, k[2] := [h, 1]; { bool h; b := h; } l := h; } l := h;':
      'int h#0 := h; int k#1 := h#0, 1:int; bool h#2 := 0:bool; b := h#2; l := h#0; l := h',
    'letvar x := 1 in letvar x := x > 0 in letvar y := w in b := x;':
      'int x#0 := 1:int; bool x#1 := (x#0 > 0:int); u16 y#2 := w; b := x#1',
    'for i in 0..N - 1 do continue;': 'int i#0 := 0:int; loop (i#0 < 2:int) {continue} {i := (i#0 + 1:int)}',
    'for w in 0..w do break;': 'u16 w#0 := 0:u16; u16 w.end#1 := w; loop (w#0 < w.end#1) {break} {w := (w#0 + 1:u16)}',
    'for i8 i in -2..2 skip;': 'i8 i#0 := -2:i8; loop (i#0 < 2:i8) {skip} {i := (i#0 + 1:i8)}',
    'while h do if b then if l then return; else skip;': 'loop bool(h) {if b {if bool(l) {return} {skip}} {}} {}',
  };
  for (const [text, expected] of Object.entries(cases)) {
    it(text, () => assert.equal(showAll(programOf(GLOBALS + text).procedures.get('main').body), expected));
  }

  it('gives globals their levels and initial values, in any order of items', () => {
    const { globals } = programOf(
      'skip; low i8 a[N] := -N, b[2] := [1, N * 2]; high int high; bool c := N > 2 || 1 / 0; const N := 3;',
    );
    assert.deepEqual(
      globals.map(({ name, level, initial }) => [name, level, initial]),
      [
        ['a', 'low', [-3n, -3n, -3n]],
        ['b', 'low', [1n, 6n]],
        ['high', 'high', undefined],
        ['c', 'high', [1n]],
      ],
    );
  });

  it('orders a lattice from the bottom up', () => {
    const { policy, globals } = programOf('lattice b < top, a < top, bottom < a, bottom < b; int x; skip;');
    assert.deepEqual(policy.lattice.levels, ['bottom', 'b', 'a', 'top']);
    assert.deepEqual(policy.lattice.atOrBelow.get('a'), new Set(['a', 'bottom']));
    assert.equal(policy.lattice.atOrBelow.get('top').size, 4);
    assert.equal(globals[0].level, 'top');
  });

  it('keeps the policy clauses, with constant indices and divisors', () => {
    const { assumptions, releases } = programOf(
      'int h, a[2]; assume h; declassify a[2 - 1] / (1 + 1) to low; declassify h; skip;',
    ).policy;
    assert.deepEqual(
      assumptions.map(({ expression }) => show(expression)),
      ['bool(h)'],
    );
    assert.deepEqual(
      releases.map(({ expression, to }) => [show(expression), to]),
      [
        ['(a[1:i64] / 2:int)', 'low'],
        ['h', undefined],
      ],
    );
  });

  it('lets options override the items', () => {
    const settings = (text, options?) => {
      const { width, policy } = programOf(text, options);
      return [width, policy.property];
    };
    assert.deepEqual(settings('skip;'), [8, 'ti']);
    assert.deepEqual(settings('width 3; property ct; skip;'), [3, 'ct']);
    assert.deepEqual(settings('width 3; property ct; skip;', { width: 64, property: 'ts' }), [64, 'ts']);
  });

  it('places a statement with its semicolon, and a compound one at its head', () => {
    const text =
      'int l; l := l ; /* 😀 */ if l > 0 then skip; letvar x := 1 in skip; for i in 0..2 do skip; { int y; }';
    const main = programOf(text).procedures.get('main');
    const quoted = (site) => text.slice(spanOf(main, site).start, spanOf(main, site).end);
    const heads = ['l := l ;', 'if l > 0', 'letvar x := 1', 'skip;', 'for i in 0..2', 'for i in 0..2', 'int y;'];
    assert.deepEqual(
      main.body.map(({ site }) => quoted(site)),
      heads,
    );
    assert.equal(quoted(main.site), 'l');
  });

  it('numbers sites by tokens alone', () => {
    const tokens =
      'i8 l ; proc main ( ) { int a [ 2 ] := [ 1 , 2 ] ; for i in 0 .. l do l := - 1 + f ( l ) ; } proc f ( i8 x ) -> i8 { return x ; }';
    const bodyOf = (gap) => programOf(tokens.replaceAll(' ', gap)).procedures.get('main').body;
    for (const gap of [' /* c */ ', '\r\n', '// c\r', '\u00A0', '\uFEFF\t']) assert.deepEqual(bodyOf(gap), bodyOf(' '));
  });

  it('takes to, ti, ts, ct and any Unicode letters as names', () => {
    const text =
      '\uFEFFint to, ti, ts, ct, größe, 秘密, 𝑥; declassify to to low; if ti to := ts + ct + größe + 秘密 + 𝑥;';
    assert.deepEqual(compile(text).diagnostics, []);
  });

  it('reads a letter of two UTF-16 units at any offset of a long text', () => {
    for (const pad of ['', ' '])
      assert.equal(programOf(`${pad}int ${'𝑥'.repeat(6000)}; skip;`).globals[0].name.length, 12000);
  });
});
