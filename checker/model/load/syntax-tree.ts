// The little of Babel's tree that the loader reads. jiti bundles Babel without its types.

export interface SyntaxNode {
  type: string;
  loc?: { start: { line: number } };
  name?: string;
  value?: unknown;
  computed?: boolean;
  declare?: boolean;
  operator?: string;
  importKind?: string;
  exportKind?: string;
  id?: SyntaxNode;
  key?: SyntaxNode;
  meta?: SyntaxNode;
  property?: SyntaxNode;
  callee?: SyntaxNode;
  source?: SyntaxNode | null;
  local?: SyntaxNode;
  imported?: SyntaxNode;
  exported?: SyntaxNode;
  expression?: SyntaxNode;
  declaration?: SyntaxNode | null;
  declarations?: SyntaxNode[];
  arguments?: SyntaxNode[];
  properties?: SyntaxNode[];
  specifiers?: SyntaxNode[];
}

export interface Binding {
  constant: boolean;
  referencePaths: SyntaxPath[];
}

/** A node, with its place in the tree. */
export interface SyntaxPath {
  node: SyntaxNode;
  parent: SyntaxNode;
  parentPath: SyntaxPath;
  /** The field of the parent that holds it. */
  key: string | number;
  scope: { getBinding(name: string): Binding | undefined; globals: Record<string, SyntaxNode> };
  get(field: 'body'): SyntaxPath[];
  findParent(test: (ancestor: SyntaxPath) => boolean): SyntaxPath | null;
  isTSType(): boolean;
  replaceWith(node: SyntaxNode): void;
  traverse(visitor: Record<string, (path: SyntaxPath) => void>): void;
}

/** The text of an identifier or of a string, either of which can name an export. */
export function nameOf(node: SyntaxNode | null | undefined): string {
  return node?.name ?? String(node?.value);
}

export function lineOf(node: SyntaxNode): number {
  return node.loc?.start.line ?? 1;
}
