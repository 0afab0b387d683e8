import { ChevronDown, ChevronRight } from 'lucide-react';
import { Fragment, useEffect, useRef, useState, type ReactNode } from 'react';
import { describeAmount, describeRate, describeSource, describeTime } from '../../worker/protocol.ts';
import { opNamesOf, sourcesOf, type ProfiledKernel, type StepProfile } from '../../worker/protocol.ts';
import { percent } from '../wording.ts';
import { KernelDetails } from './KernelDetails.tsx';
import { LineLink } from './LineLink.tsx';

export const kindOf = ({ fallback, productFlops }: ProfiledKernel): string =>
  fallback ? 'fallback' : productFlops > 0 ? 'product' : 'other';

/** The greatest of `rank` comes first. */
const COLUMNS: { title: string; rank?(kernel: ProfiledKernel): number }[] = [
  { title: '#', rank: () => 0 },
  { title: 'Kernel' },
  { title: 'From' },
  { title: 'Time', rank: ({ ms }) => ms },
  { title: 'GFLOP/s', rank: ({ gflops }) => gflops ?? 0 },
  { title: 'Read', rank: ({ bytesRead }) => bytesRead },
  { title: 'Written', rank: ({ bytesWritten }) => bytesWritten },
];

interface Props {
  profile: StepProfile;
  source: string;
  opened?: number;
  onOpen(index?: number): void;
}

export function KernelTable({ profile, source, opened, onOpen }: Props): ReactNode {
  const [sortedBy, sortBy] = useState(COLUMNS[0]);
  const rows = [...profile.kernels.entries()].sort(([, a], [, b]) => sortedBy.rank!(b) - sortedBy.rank!(a));
  const longest = profile.kernels.reduce((most, { ms }) => Math.max(most, ms), Number.MIN_VALUE);
  const chosenRow = useRef<HTMLTableRowElement>(null);
  useEffect(() => {
    const row = chosenRow.current;
    for (const part of [row?.nextElementSibling, row]) part?.scrollIntoView({ block: 'nearest' });
  }, [opened]);

  function row(index: number, kernel: ProfiledKernel): ReactNode {
    const { name, shapes, part, fallback, launches, ms, gflops, productFlops, bytesRead, bytesWritten } = kernel;
    const chosen = index === opened;
    const fused = opNamesOf(kernel).slice(1).join(', ');
    const [first, ...others] = sourcesOf(kernel);
    return (
      <tr
        ref={chosen ? chosenRow : undefined}
        data-kind={kindOf(kernel)}
        data-chosen={chosen}
        onClick={() => onOpen(chosen ? undefined : index)}
      >
        <td>{index + 1}</td>
        <td title={`${name} ${shapes}\n${fused}`}>
          <button className="opener" aria-expanded={chosen}>
            {chosen ? <ChevronDown size={12} /> : <ChevronRight size={12} />}
            <b>{name}</b>
          </button>
          {launches > 1 && ` × ${launches}`}
          <small>
            {fallback && <mark>fallback</mark>}
            {[part, fused ? `+ ${fused}` : shapes].filter(Boolean).join(' · ')}
          </small>
        </td>
        <td title={first && describeSource(first)}>
          {first && (
            <>
              <LineLink source={source} line={first.line}>
                {first.layer ?? first.hook ?? describeSource(first)}
              </LineLink>
              <small>
                {[
                  first.line && `line ${first.line}`,
                  first.gradientOf && 'backward',
                  others.length > 0 && `+${others.length}`,
                ]
                  .filter(Boolean)
                  .join(', ')}
              </small>
            </>
          )}
        </td>
        <td>
          {describeTime(ms)}
          <small className="share">
            <i style={{ width: percent((0.5 * ms) / longest) }} />
            {percent(ms / (profile.kernelsMs || 1))}
          </small>
        </td>
        <td>
          {gflops !== null && productFlops === 0 && '≈ '}
          {describeRate(gflops)}
        </td>
        <td>{describeAmount(bytesRead, 'B')}</td>
        <td>{describeAmount(bytesWritten, 'B')}</td>
      </tr>
    );
  }

  return (
    <div className="card kernel-table">
      <div className="cells">
        <table aria-label="Kernels">
          <thead>
            <tr>
              {COLUMNS.map((column, at) => (
                <th key={at} aria-sort={column === sortedBy ? (at === 0 ? 'ascending' : 'descending') : undefined}>
                  {column.rank ? (
                    <button className="opener" title="Sort by this" onClick={() => sortBy(column)}>
                      {column.title}
                    </button>
                  ) : (
                    column.title
                  )}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(([index, kernel]) => (
              <Fragment key={index}>
                {row(index, kernel)}
                {index === opened && (
                  <tr className="kernel-details">
                    <td colSpan={COLUMNS.length}>
                      <KernelDetails profile={profile} index={index} source={source} />
                    </td>
                  </tr>
                )}
              </Fragment>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}
