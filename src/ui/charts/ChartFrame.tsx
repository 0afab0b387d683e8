import { Download, ZoomOut } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import type { ReactNode } from 'react';
import { warn } from '../state/notices.ts';
import { download } from '../transfer/download.ts';
import { chartImage, type ImageFormat } from './chart-image.tsx';
import './charts.css';
import type { LogChoice } from './choices.ts';
import type { KeyEntry } from './key.ts';
import { PlotBox } from './PlotBox.tsx';
import type { SheetContent } from './Sheet.tsx';
import { Swatch } from './Swatch.tsx';
import { resetZoom, type XAxis } from './x-axis.ts';

interface Props extends Pick<SheetContent, 'title' | 'subject'> {
  x?: XAxis;
  /** Given where the value axis can be logarithmic. */
  log?: LogChoice;
  /** Stands beside the title. */
  reading?: ReactNode;
  /** The key under the plot. */
  entries?: KeyEntry[];
  /** What the page explains elsewhere, and a saved chart has to add to its key. */
  savedEntries?: KeyEntry[];
  /** The plot, or a sentence that says why there is none. */
  children: ReactNode;
}

const FORMATS: ImageFormat[] = ['png', 'svg'];

function SaveMenu({ title, onSave }: { title: string; onSave(format: ImageFormat): void }): ReactNode {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger className="icon-button" aria-label={`Save ${title}`} title="Save as an image">
        <Download size={13} />
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content className="menu" align="end" sideOffset={2}>
          {FORMATS.map((format) => (
            <DropdownMenu.Item key={format} onSelect={() => onSave(format)}>
              Save as {format.toUpperCase()}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}

/** The card around every chart: its title, its buttons and its key. */
export function ChartFrame(props: Props): ReactNode {
  const { title, subject, x, log, reading, entries = [], savedEntries = [], children } = props;
  const empty = typeof children === 'string';

  async function save(format: ImageFormat): Promise<void> {
    try {
      const content = { title, subject, xLabel: x?.name ?? '', entries: [...entries, ...savedEntries] };
      download(await chartImage(content, children, format), `${title} - ${subject}`, format);
    } catch (error) {
      warn('action', `The chart could not be saved. ${error instanceof Error ? error.message : String(error)}`);
    }
  }

  return (
    <figure className="card chart" aria-label={title}>
      <figcaption>
        <h3 title={title}>{title}</h3>
        {reading}
        {x?.zoomed && (
          <button
            className="icon-button"
            aria-label={`Zoom ${title} out`}
            title="Show all"
            onClick={() => resetZoom(x.view)}
          >
            <ZoomOut size={13} />
          </button>
        )}
        {!empty && log && (
          <button
            className="icon-button log-scale"
            aria-label={`Log scale for ${title}`}
            title="Log scale"
            aria-pressed={log.on}
            onClick={log.toggle}
          >
            log
          </button>
        )}
        {!empty && <SaveMenu title={title} onSave={(format) => void save(format)} />}
      </figcaption>
      {empty ? <p className="placeholder">{children}</p> : <PlotBox>{children}</PlotBox>}
      {!empty && entries.length > 0 && (
        <p className="key">
          {entries.map(({ label, value, look, kind = '', about }, index) => (
            <span key={index} className={`series ${kind}`} title={about}>
              {look && <Swatch look={look} />}
              {label}
              {value && (
                <>
                  {' '}
                  <b>{value}</b>
                </>
              )}
            </span>
          ))}
        </p>
      )}
    </figure>
  );
}
