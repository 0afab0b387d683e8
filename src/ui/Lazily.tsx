import { Component, Suspense, type ReactNode } from 'react';
import { Waiting } from './Waiting.tsx';

interface Props {
  /** What is inside, as in "the editor". */
  what: string;
  children: ReactNode;
}

/** Holds a part that arrives after the first screen. If it breaks, the rest of the page, and the training, go on. */
export class Lazily extends Component<Props, { problem?: string }> {
  override state: { problem?: string } = {};

  static getDerivedStateFromError(error: unknown): { problem: string } {
    return { problem: error instanceof Error ? error.message : String(error) };
  }

  override render(): ReactNode {
    const { what, children } = this.props;
    if (this.state.problem === undefined) {
      return <Suspense fallback={<Waiting>Loading {what}…</Waiting>}>{children}</Suspense>;
    }
    return <Waiting problem={`Could not show ${what}. Reload the page to try again. (${this.state.problem})`} />;
  }
}
