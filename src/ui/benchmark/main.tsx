// The entry of benchmark.html.
import '@fontsource-variable/inter/index.css';
import '../theme.css';
import '../controls.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { askMachine } from '../../benchmark/machine.ts';
import { followTheme } from '../theme.ts';
import { BenchmarkPage } from './BenchmarkPage.tsx';

followTheme();

createRoot(document.getElementById('benchmark')!).render(
  <StrictMode>
    <BenchmarkPage machine={await askMachine()} />
  </StrictMode>,
);
