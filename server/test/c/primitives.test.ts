import assert from 'node:assert/strict';
import { buffersOf, PLANTED_LEAKS, PRIMITIVES, sourceOf } from '../../../bench/primitives/catalogue';
import { run } from '../../src/interpreter/run';
import { compileAll } from './front-end';
import { linesPrintedBy, skipWithoutGcc } from './gcc';

const hex = (digits: string) => Buffer.from(digits, 'hex');
const text = (letters: string) => Buffer.from(letters);

const VECTORS = [
  {
    name: 'chacha20-poly1305',
    source: 'RFC 8439, section 2.8.2',
    inputs: {
      key: hex('808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9f'),
      nonce: hex('070000004041424344454647'),
      header: hex('50515253c0c1c2c3c4c5c6c7'),
      message: text(
        "Ladies and Gentlemen of the class of '99: If I could offer you only one tip for the future, sunscreen would be it.",
      ),
    },
    output:
      'd31a8d34648e60db7b86afbc53ef7ec2a4aded51296e08fea9e2b5a736ee62d63dbea45e8ca9671282fafb69da92728b' +
      '1a71de0a9e060b2905d6a5b67ecd3b3692ddbd7f2d778b8c9803aee328091b58fab324e4fad675945585808b4831d7bc' +
      '3ff4def08e4b7a9de576d26586cec64b61161ae10b594f09e26a7e902ecbd0600691',
  },
  {
    name: 'sha512',
    source: "NIST's example of one block",
    inputs: { message: text('abc') },
    output:
      'ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a' +
      '2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f',
  },
  {
    name: 'sha512',
    source: "NIST's example of two blocks",
    inputs: {
      message: text(
        'abcdefghbcdefghicdefghijdefghijkefghijklfghijklmghijklmnhijklmnoijklmnopjklmnopqklmnopqrlmnopqrsmnopqrstnopqrstu',
      ),
    },
    output:
      '8e959b75dae313da8cf4f72814fc143f8f7779c6eb9f7fa17299aeadb6889018' +
      '501d289e4900f7e4331b99dec4b5433ac7d329eeb6dd26545e96e55b874be909',
  },
  {
    name: 'sha3',
    source: "NIST's example of 1,600 bits",
    inputs: { message: Buffer.alloc(200, 0xa3) },
    output: '79f38adec5c20307a98ef76e8324afbfd46cfd81b22e3973c65fa1bd9de31787',
  },
  {
    name: 'x25519',
    source: 'RFC 7748, section 5.2, first vector',
    inputs: {
      scalar: hex('a546e36bf0527c9d3b16154b82465edd62144c0ac1fc5a18506a2244ba449ac4'),
      point: hex('e6db6867583030db3594c1a424b15f7c726624ec26b3353b10a903a6d0ab1c4c'),
    },
    output: 'c3da55379de9c6908e94ea4df28d084f32eccf03491c71f754b4075577a28552',
  },
  {
    name: 'x25519',
    source: 'RFC 7748, section 5.2, second vector',
    inputs: {
      scalar: hex('4b66e9d4d1b4673c5ad22691957d6af5c11b6421e0ea01d42ca4169e7918ba0d'),
      point: hex('e5210f12786811d3f4b7959d0538ae2c31dbe7106fc03c3efc4cd549c715a493'),
    },
    output: '95cbde9476e8907d7aade45cb4b873f88b595a68799fa152e6f8f7647aac7957',
  },
  {
    name: 'aes',
    source: 'SP 800-38A, section F.2.1',
    inputs: {
      key: hex('2b7e151628aed2a6abf7158809cf4f3c'),
      iv: hex('000102030405060708090a0b0c0d0e0f'),
      message: hex(
        '6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51' +
          '30c81c46a35ce411e5fbc1191a0a52eff69f2445df4f9b17ad2b417be66c3710',
      ),
    },
    output:
      '7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b2' +
      '73bed6b8e3c1743b7116e69e222295163ff1caa1681fac09120eca307586e1a7',
  },
];

describe("the benchmark's primitives", () => {
  for (const { name, source, inputs, output } of VECTORS) {
    const primitive = PRIMITIVES.find((candidate) => candidate.name === name);
    const code = () => sourceOf(primitive, inputs.message ? { LENGTH: inputs.message.length } : {});

    it(`${name} gives the output of ${source}, in gcc`, function () {
      skipWithoutGcc(this);
      const main = `#include <stdio.h>
int main(void) {
${buffersOf(primitive, inputs)}
${primitive.call};
for (unsigned at = 0; at < sizeof ${primitive.output}; at++) printf("%02x", ${primitive.output}[at]);
}`;
      assert.deepEqual(linesPrintedBy(code() + main), [output]);
    });

    it(`${name} gives the output of ${source}, in the interpreter`, () => {
      const [{ program, diagnostics }] = compileAll(code());
      assert.deepEqual(diagnostics, []);
      const state = new Map(Object.entries(inputs).map(([input, bytes]) => [input, [...bytes].map(BigInt)]));
      const outcome = run(program, state, { maxSteps: Infinity });
      assert.equal(outcome.kind, 'finished');
      assert.equal(Buffer.from(outcome.globals.get(primitive.output).map(Number)).toString('hex'), output);
    });
  }

  for (const primitive of PRIMITIVES) {
    it(`${primitive.name} compiles with its planted leaks`, () => {
      for (const macro of PLANTED_LEAKS) assert.ok(sourceOf(primitive).includes(`#ifdef ${macro}`), macro);
      const macros = Object.fromEntries(PLANTED_LEAKS.map((macro) => [macro, 1]));
      assert.deepEqual(compileAll(sourceOf(primitive, macros))[0].diagnostics, []);
    });
  }
});
