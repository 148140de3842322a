import { ApiError } from '@mailkeep/http/client';
import { apiUrl } from '../api';

/** Gives the upload's `filePath`. `fetch` cannot tell how much has been sent, so this does not use the client. */
export function sendFile(file: File, signal: AbortSignal, onProgress: (fraction: number) => void): Promise<string> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open('POST', apiUrl('/upload'));
    request.responseType = 'json';
    request.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 0);
    request.onload = () => {
      const { status, response } = request;
      if (status === 201) resolve(response.filePath);
      else reject(new ApiError(new Response(null, { status }), Object(response)));
    };
    request.onerror = () => reject(new Error('The upload broke off. The file may be too large, or the server away.'));
    request.onabort = () => reject(signal.reason);
    signal.addEventListener('abort', () => request.abort());
    const form = new FormData();
    form.append('file', file);
    request.send(form);
  });
}
