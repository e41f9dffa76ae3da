using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>What the functions that only look at a user's bindings begin with.</summary>
internal static class LiveBindings
{
    /// <summary>The list is the run's, for the function that is running. A failure is logged, and finds none.</summary>
    public static async ValueTask<List<Binding>> ReadAsync(
        Run run, RegistrarSettings settings, LocationTable table, Text uri)
    {
        RegistrarState state = run.State<RegistrarState>();
        List<Binding> bindings = state.Bindings;
        bindings.Clear();
        if (AorReader.TryRead(run, uri, settings, state.Aor))
        {
            await settings.Store.ReadAsync(run, table, state.Aor.Written, bindings);
        }

        uint now = Binding.Now(run.Server);
        for (int i = bindings.Count - 1; i >= 0; i--)
        {
            if (!bindings[i].IsLive(now) || (settings.HidesLost && bindings[i].HasLostConnection(run.Server)))
            {
                bindings.RemoveAt(i);
            }
        }

        return bindings;
    }
}
