// badge-maker imports fs and util for a loader that it never calls.
export const promisify = () => {};
