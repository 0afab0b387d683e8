// The card of a name under which hooks log something other than a number.
import { memo, useMemo, useState, type ReactNode } from 'react';
import type { LoggedPlot } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { mediumOf, unpackPicture, type Frame } from '../../runs/media.ts';
import { StepSlider } from '../StepSlider.tsx';
import { Thumbnail } from '../Thumbnail.tsx';
import { count, runName } from '../wording.ts';
import { ChartFrame } from './ChartFrame.tsx';
import { HistogramsCard } from './HistogramsCard.tsx';
import { drawingOf } from './logged-plot.ts';
import { PlotCard } from './PlotCard.tsx';

function ImageCard({ name, frames }: { name: string; frames: Frame<'image'>[] }): ReactNode {
  /** Without one, the slider follows the newest frame. */
  const [held, hold] = useState(Infinity);
  const index = Math.max(0, frames.filter(({ step }) => step <= held).length - 1);
  const { step, pictures: stored } = frames[index];
  const pictures = useMemo(() => stored.map(unpackPicture), [stored]);
  // A card is about twice as wide as it is high.
  const columns = Math.min(pictures.length, Math.ceil(Math.sqrt(2 * pictures.length)));
  return (
    <figure className="card logged-images" aria-label={name}>
      <figcaption>
        <h3 title={name}>{name}</h3>
        <span className="reading">at step {count(step)}</span>
      </figcaption>
      <div style={{ gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}>
        {pictures.map((picture, at) => (
          <Thumbnail key={at} picture={picture} label={`${name}, picture ${at + 1}`} />
        ))}
      </div>
      <StepSlider
        label={`Step of ${name}`}
        steps={frames.map((frame) => frame.step)}
        index={index}
        moveTo={(to) => hold(to < frames.length - 1 ? frames[to].step : Infinity)}
      />
    </figure>
  );
}

function TextCard({ name, frames }: { name: string; frames: Frame<'text'>[] }): ReactNode {
  return (
    <figure className="card logged-texts" aria-label={name}>
      <figcaption>
        <h3 title={name}>{name}</h3>
        <span className="reading">newest first</span>
      </figcaption>
      <dl tabIndex={0}>
        {frames.toReversed().map(({ step, text }, at) => (
          <div key={at}>
            <dt>step {count(step)}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
    </figure>
  );
}

interface Props {
  logged: LoggedPlot;
  history: History;
}

function Card({ logged: { name, step, plot }, history }: Props): ReactNode {
  const medium = useMemo(() => mediumOf(plot), [plot]);
  const subject = runName(history.record);
  if (medium?.kind === 'image') return <ImageCard name={name} frames={medium.frames} />;
  if (medium?.kind === 'text') return <TextCard name={name} frames={medium.frames} />;
  if (medium) {
    const columns = medium.frames.map((histogram) => ({ step: histogram.step, histogram }));
    return <HistogramsCard title={name} {...{ subject, history, columns, step }} />;
  }
  const drawing = drawingOf(plot);
  const when = `at step ${count(step)}`;
  const frame = { title: name, subject: `${subject} ${when}`, reading: <span className="reading">{when}</span> };
  if (typeof drawing === 'string') return <ChartFrame {...frame}>{`This plot cannot be drawn. ${drawing}`}</ChartFrame>;
  return <PlotCard {...frame} drawing={drawing} />;
}

export const LoggedCard = memo(
  Card,
  (before, now) =>
    before.logged === now.logged &&
    runName(before.history.record) === runName(now.history.record) &&
    // Histograms lie on the axis of the run, which grows.
    (now.logged.plot.kind !== 'histogram' || before.history === now.history),
);
