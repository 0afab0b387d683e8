// The tabs of the results.
import { lazy, type ComponentType } from 'react';
import type { History } from '../../runs/history.ts';
import ChartsTab from '../charts/ChartsTab.tsx';

interface Tab {
  label: string;
  Panel: ComponentType<{ history?: History }>;
  /** It is about the next run, and the open one may have other code and data. */
  ahead?: boolean;
}

/** A new tab is one more row. Only the chosen one is drawn. */
export const TABS: Tab[] = [
  { label: 'Charts', Panel: ChartsTab },
  { label: 'Predictions', Panel: lazy(() => import('../predictions/PredictionsTab.tsx')) },
  { label: 'Model', Panel: lazy(() => import('../model/ModelTab.tsx')), ahead: true },
  { label: 'Data', Panel: lazy(() => import('../data/DataTab.tsx')), ahead: true },
  { label: 'Replicas', Panel: lazy(() => import('../replicas/ReplicasTab.tsx')) },
  { label: 'Numerics', Panel: lazy(() => import('../numerics/NumericsTab.tsx')) },
  { label: 'Profile', Panel: lazy(() => import('../profile/ProfileTab.tsx')) },
  { label: 'Checkpoints', Panel: lazy(() => import('../checkpoints/CheckpointsTab.tsx')) },
  { label: 'Compare', Panel: lazy(() => import('../compare/CompareTab.tsx')) },
];
