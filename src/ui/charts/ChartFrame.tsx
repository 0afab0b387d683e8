import { Download } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import type { ReactNode } from 'react';
import { warn } from '../state/notices.ts';
import { download } from '../transfer/download.ts';
import { chartImage, type ImageFormat } from './chart-image.tsx';
import './charts.css';
import type { KeyEntry } from './key.ts';
import type { SheetContent } from './Sheet.tsx';
import { Swatch } from './Swatch.tsx';
import { WhenInView } from './WhenInView.tsx';

interface Props extends Pick<SheetContent, 'title' | 'subject'> {
  xLabel?: string;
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
      <DropdownMenu.Trigger className="icon-button save-chart" aria-label={`Save ${title}`} title="Save as an image">
        <Download size={13} />
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content className="chart-menu" align="end" sideOffset={2}>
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

/** The card around every chart: its title, its key, and the menu that saves it. */
export function ChartFrame(props: Props): ReactNode {
  const { title, subject, xLabel = 'Step', reading, entries = [], savedEntries = [], children } = props;
  const empty = typeof children === 'string';

  async function save(format: ImageFormat): Promise<void> {
    try {
      const content = { title, subject, xLabel, entries: [...entries, ...savedEntries] };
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
        {!empty && <SaveMenu title={title} onSave={(format) => void save(format)} />}
      </figcaption>
      {empty ? <p className="placeholder">{children}</p> : <WhenInView>{children}</WhenInView>}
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
