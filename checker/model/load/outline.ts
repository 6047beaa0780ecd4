// What a file takes from other modules and what it passes on, read from its syntax tree. Compiled imports are plain
// reads of an object, so without this a name that does not exist would be undefined, and the model would still run.

import { lineOf, nameOf, type SyntaxNode, type SyntaxPath } from './syntax-tree.js';

/** A name that the module `from` must export. */
export interface Need {
  from: string;
  name: string;
  line: number;
  /** TypeScript passes types on with the same syntax as values. */
  mayBeType?: boolean;
}

export interface Outline {
  hasExports: boolean;
  needs: Need[];
  /** `export { name as exported } from`, in one statement or two. */
  forwards: { exported: string; from: string; name: string }[];
  /** `export * from` */
  stars: string[];
  /** What only the type checker sees. `*` stands for whatever `export type *` passes on. */
  types: string[];
  /** The names that it uses and does not declare. */
  globals: string[];
}

const MEMBERS = ['MemberExpression', 'OptionalMemberExpression'];
const CASTS = ['TSAsExpression', 'TSSatisfiesExpression', 'TSNonNullExpression', 'TSTypeAssertion'];
const TYPE_DECLARATIONS = ['TSInterfaceDeclaration', 'TSTypeAliasDeclaration', 'TSDeclareFunction', 'TSQualifiedName'];

export function outlineOf(program: SyntaxPath, isTypeScript: boolean): Outline {
  const globals = Object.keys(program.scope.globals);
  const outline: Outline = { hasExports: false, needs: [], forwards: [], stars: [], types: [], globals };
  for (const statement of program.get('body')) {
    const { node } = statement;
    if (node.type === 'ImportDeclaration') readImport(statement, isTypeScript, outline);
    else if (node.type === 'TSExportAssignment') globals.push('module');
    else if (node.type.startsWith('Export')) readExport(node, isTypeScript, outline);
  }
  program.traverse({
    CallExpression: (call) => readCall(call, outline),
    TSImportEqualsDeclaration(declaration) {
      const { expression } = (declaration.node as { moduleReference?: SyntaxNode }).moduleReference ?? {};
      if (expression) readMembers(usesOf(declaration, declaration.node.id), nameOf(expression), true, outline);
    },
  });
  return outline;
}

function readImport(statement: SyntaxPath, isTypeScript: boolean, outline: Outline): void {
  const from = nameOf(statement.node.source);
  for (const specifier of statement.node.specifiers ?? []) {
    if ([statement.node, specifier].some(({ importKind }) => importKind === 'type')) continue;
    const uses = usesOf(statement, specifier.local);
    if (specifier.type === 'ImportNamespaceSpecifier') {
      readMembers(uses, from, false, outline);
      continue;
    }
    const name = specifier.imported ? nameOf(specifier.imported) : 'default';
    const passedOn = uses.filter(({ parent }) => parent.type.startsWith('Export'));
    for (const { parent } of passedOn)
      outline.forwards.push({ exported: parent.exported ? nameOf(parent.exported) : 'default', from, name });
    // TypeScript drops an import that is never used as a value.
    if (isTypeScript && uses.length === 0) continue;
    const mayBeType = isTypeScript && passedOn.length === uses.length;
    outline.needs.push({ from, name, line: lineOf(specifier), mayBeType });
  }
}

function readExport(statement: SyntaxNode, isTypeScript: boolean, outline: Outline): void {
  const { type, source, declaration, specifiers = [], exportKind } = statement;
  outline.hasExports = true;
  if (type === 'ExportAllDeclaration') {
    if (exportKind === 'type') outline.types.push('*');
    else outline.stars.push(nameOf(source));
  } else if (type === 'ExportDefaultDeclaration') outline.types.push('default');
  else if (declaration) outline.types.push(...(declaration.declarations ?? [declaration]).map(({ id }) => nameOf(id)));
  for (const specifier of specifiers) {
    const exported = nameOf(specifier.exported);
    if (!source || !specifier.local || exportKind === 'type' || specifier.exportKind === 'type') {
      outline.types.push(exported);
      continue;
    }
    const [from, name] = [nameOf(source), nameOf(specifier.local)];
    outline.forwards.push({ exported, from, name });
    outline.needs.push({ from, name, line: lineOf(specifier), mayBeType: isTypeScript });
  }
}

/** `require('./a')` and `await import('./a')`. */
function readCall(call: SyntaxPath, outline: Outline): void {
  const { callee, arguments: [specifier] = [] } = call.node;
  if (specifier?.type !== 'StringLiteral') return;
  if (callee?.name === 'require') readMembers([call], nameOf(specifier), true, outline);
  else if (callee?.type === 'Import' && call.parent.type === 'AwaitExpression')
    readMembers([call.parentPath], nameOf(specifier), false, outline);
}

/** The places where the variable that is declared as `name` is used as a value. */
function usesOf({ scope }: SyntaxPath, name: SyntaxNode | undefined): SyntaxPath[] {
  const binding = scope.getBinding(nameOf(name));
  const isType = (path: SyntaxPath): boolean =>
    path.isTSType() ||
    TYPE_DECLARATIONS.includes(path.node.type) ||
    path.node.declare === true ||
    (path.node.type === 'ExportSpecifier' && [path.node, path.parent].some(({ exportKind }) => exportKind === 'type'));
  return binding?.constant ? binding.referencePaths.filter((use) => !use.findParent(isType)) : [];
}

/**
 * Adds the members that are read from a whole module, at each of its `uses`. What `require` gives is an ordinary object,
 * so a member that is assigned to, or only tested, may be absent.
 */
function readMembers(uses: SyntaxPath[], from: string, isObject: boolean, outline: Outline): void {
  const optional = new Set<string>();
  const found: Need[] = [];
  const add = (holder: SyntaxNode, key: SyntaxNode | undefined, isOptional: boolean): void => {
    if (!key || (holder.computed && key.type !== 'StringLiteral')) return;
    if (isOptional) optional.add(nameOf(key));
    else found.push({ from, name: nameOf(key), line: lineOf(key) });
  };
  const follow = (use: SyntaxPath): void => {
    const { parent, parentPath, key } = use;
    if (CASTS.includes(parent.type)) follow(parentPath);
    else if (MEMBERS.includes(parent.type) && key === 'object')
      add(parent, parent.property, parentPath.parent.operator === 'typeof' || (isObject && isTestedOrSet(parentPath)));
    else if (parent.type !== 'VariableDeclarator' || key !== 'init') return;
    else if (parent.id?.type === 'Identifier') usesOf(use, parent.id).forEach(follow);
    else
      for (const property of parent.id?.properties ?? [])
        add(property, property.key, (property.value as SyntaxNode | undefined)?.type === 'AssignmentPattern');
  };
  uses.forEach(follow);
  outline.needs.push(...found.filter(({ name }) => !optional.has(name)));
}

function isTestedOrSet({ parent, key }: SyntaxPath): boolean {
  if (parent.type === 'LogicalExpression' || parent.type === 'AssignmentExpression') return key === 'left';
  return key === 'test' || parent.operator === '!' || (parent.type.startsWith('Optional') && key !== 'property');
}
