// The gate's results as JUnit XML: a suite for each model, and a case for each check.

import { resolve } from 'node:path';
import { visible } from '../../support/printable.js';
import { renderText } from '../../counterexamples/render/text.js';
import type { Finished } from '../../gate/types.js';
import { assumptionsOf, boundsOf, countOf, explanation, finding, warningsOf } from './wording.js';

type Attributes = Record<string, string | number | undefined>;

export function junitXml(results: Finished[], started: Date, seconds: number): string {
  const timestamp = started.toISOString().slice(0, 19);
  const suites = [...new Set(results.map(({ check }) => check.model))].flatMap((name) => {
    const cases = results.filter(({ check }) => check.model === name);
    const time = cases.reduce((sum, result) => sum + result.seconds, 0).toFixed(3);
    return parent('testsuite', { name, ...totals(cases), time, timestamp }, cases.flatMap(testCase));
  });
  const root = parent('testsuites', { name: 'crashpoint', ...totals(results), time: seconds.toFixed(3) }, suites);
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ''].join('\n');
}

/** A check that was not run counts as an error, because readers take a skipped one for a pass. */
function totals(results: Finished[]): Attributes {
  return {
    tests: results.length,
    failures: countOf(results, 'failed', 'incomplete'),
    errors: countOf(results, 'error', 'not-run'),
    skipped: 0,
  };
}

function testCase(result: Finished): string[] {
  const { check, status, search, evidence, reports, seconds } = result;
  const facts = [
    ['expect', check.expect],
    ['found', finding(result)],
    ['bounds', boundsOf(result)],
    ['states', search?.states],
    ...assumptionsOf(result).map((line) => ['assumed', line]),
    ...warningsOf(result).map((warning) => ['note', warning]),
  ];
  const properties = facts.flatMap(([name, value]) => (value ? [leaf('property', { name, value })] : []));
  const message = explanation(result);
  const details = [message, ...(evidence ? ['', ...renderText(evidence, { colour: false }).split('\n')] : [])];
  const problem = status === 'failed' || status === 'incomplete' ? 'failure' : 'error';
  const attachments = reports.map((path) => `[[ATTACHMENT|${resolve(path)}]]`);
  return parent('testcase', { name: check.id, classname: check.model, time: seconds.toFixed(3), ...check.place }, [
    ...parent('properties', {}, properties),
    ...(status === 'passed' ? [] : [leaf(problem, { message, type: status }, details)]),
    ...(attachments.length > 0 ? [leaf('system-out', {}, attachments)] : []),
  ]);
}

function parent(name: string, attributes: Attributes, children: string[]): string[] {
  return [`<${opening(name, attributes)}>`, ...children.map((child) => `  ${child}`), `</${name}>`];
}

function leaf(name: string, attributes: Attributes, lines: string[] = []): string {
  if (lines.length === 0) return `<${opening(name, attributes)}/>`;
  return `<${opening(name, attributes)}>${lines.map(escapeXml).join('\n')}</${name}>`;
}

function opening(name: string, attributes: Attributes): string {
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return [name, ...present.map(([key, value]) => `${key}="${escapeXml(String(value))}"`)].join(' ');
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML 1.0 has no way to write a control character, so those are spelled out. */
function escapeXml(text: string): string {
  return visible(text).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}
