// The Bills card's looks, in the colours of the user's theme.

export const STYLE = `
  main {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(100%, 380px), 1fr));
    column-gap: 16px;
    box-sizing: border-box;
    max-width: 1080px;
    margin: auto;
    padding: 12px 8px;
  }
  section {
    margin-bottom: 12px;
    padding: 16px;
    border: 1px solid var(--divider-color);
    border-radius: 12px;
    background: var(--card-background-color);
    overflow-wrap: anywhere;
  }
  h2 { margin: 0; font-size: 1.25em; font-weight: 500; }
  p, ul { margin: 8px 0 0; }
  ul { padding-inline-start: 20px; }
  .hint, label, small, th[scope=col] { color: var(--secondary-text-color); }
  .total { font-size: 2.25em; line-height: 1.2; }

  table { width: 100%; margin-top: 12px; border-collapse: collapse; }
  tr + tr { border-top: 1px solid var(--divider-color); }
  th { padding: 6px 0; font-weight: normal; text-align: start; }
  td, th + th { padding-inline-start: 12px; text-align: end; white-space: nowrap; }
  small { display: block; }

  .fields { display: grid; grid-template-columns: 1fr 1fr; column-gap: 12px; align-items: end; }
  .field { display: grid; gap: 2px; margin-top: 12px; }
  input, select, button, a {
    box-sizing: border-box;
    min-height: 44px;
    border: 1px solid var(--outline-hover-color, var(--divider-color));
    background: var(--card-background-color);
    font: inherit;
  }
  /* A phone zooms in on a field with smaller letters. */
  input, select { width: 100%; padding: 0 10px; border-radius: 8px; color: inherit; font-size: 16px; }
  input[aria-invalid=true] { border: 2px solid var(--error-color); }

  .buttons { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 16px; }
  button, a {
    display: inline-flex;
    align-items: center;
    padding: 0 16px;
    border-radius: 22px;
    color: var(--primary-color);
    font-weight: 500;
    text-decoration: none;
    cursor: pointer;
  }
  th a { min-height: 32px; padding: 0; border: none; border-radius: 0; text-decoration: underline; }
  .main { border: none; background: var(--primary-color); color: var(--text-primary-color); }
  progress { width: 100%; margin-top: 12px; }

  .box {
    margin-top: 16px;
    padding: 12px;
    border-radius: 8px;
    background: color-mix(in srgb, var(--tint, var(--info-color)) 15%, transparent);
    scroll-margin: 72px 0 16px;
  }
  .success { --tint: var(--success-color); }
  .warning { --tint: var(--warning-color); }
  .error { --tint: var(--error-color); }
`;
