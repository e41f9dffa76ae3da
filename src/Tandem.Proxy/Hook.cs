namespace Tandem.Proxy;

/// <summary>An event whose handlers may wait. They run in the order added, until one gives false.</summary>
internal sealed class Hook
{
    private Func<Run, ValueTask<bool>>[] _handlers = [];

    public void Add(Func<Run, ValueTask<bool>> handler) => _handlers = [.. _handlers, handler];

    /// <summary>For a handler that only watches, and must run whatever the others give.</summary>
    public void AddFirst(Func<Run, ValueTask<bool>> handler) => _handlers = [handler, .. _handlers];

    public ValueTask<bool> RaiseAsync(Run run) => RaiseFrom(0, run);

    private ValueTask<bool> RaiseFrom(int first, Run run)
    {
        for (int i = first; i < _handlers.Length; i++)
        {
            ValueTask<bool> goesOn = _handlers[i](run);
            if (!goesOn.IsCompletedSuccessfully)
            {
                return ResumeAsync(goesOn, i + 1, run);
            }

            if (!goesOn.Result)
            {
                return new(false);
            }
        }

        return new(true);
    }

    private async ValueTask<bool> ResumeAsync(ValueTask<bool> waiting, int next, Run run) =>
        await waiting && await RaiseFrom(next, run);
}
