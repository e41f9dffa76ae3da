using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>Turns an address of record into the targets of a request (RFC 3261 16.5).</summary>
[Module("registrar")]
internal sealed class LookupFunctions(RegistrarSettings settings)
{
    private const int Found = 1;
    private const int NotFound = -1;
    private const int MethodNotAllowed = -2;
    private const int Fault = -3;

    /// <summary>
    /// Makes the user's best binding the Request-URI and the others branches. Gives -1 if there is none, -2 if none
    /// allows the method, and -3 for a bad URI.
    /// </summary>
    [Function("lookup", Routes.Request | Routes.Failure)]
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public async ValueTask<int> LookupAsync(Run run, TableName table, Text uri = default)
    {
        List<Binding> found = run.State<RegistrarState>().Bindings;
        int code = await SelectAsync(run, table.Table, uri.IsEmpty ? run.Target.Uri : uri, found);
        if (code == Found)
        {
            Aim(run, found[0]);
            AppendBranches(run, found, first: 1);
        }

        return code;
    }

    /// <summary>As <c>lookup()</c>, but every binding becomes a branch, and the Request-URI stays.</summary>
    [Function("lookup_to_dset", Routes.Request | Routes.Failure)]
    public async ValueTask<int> LookupToBranchesAsync(Run run, TableName table, Text uri = default)
    {
        List<Binding> found = run.State<RegistrarState>().Bindings;
        int code = await SelectAsync(run, table.Table, uri.IsEmpty ? run.Target.Uri : uri, found);
        AppendBranches(run, found, first: 0);
        return code;
    }

    /// <summary>Looks up the Request-URI, and each branch that is only a URI. Succeeds if any is found.</summary>
    [Function("lookup_branches", Routes.Request | Routes.Failure)]
    public async ValueTask<int> LookupBranchesAsync(Run run, TableName table)
    {
        List<Binding> found = run.State<RegistrarState>().Bindings;
        int given = run.Branches.Count;
        int code = await LookupAsync(run, table);
        for (int i = 0; i < given; i++)
        {
            if (run.Branches[i] is { DestinationUri.IsEmpty: true, Path.IsEmpty: true, Socket: null, Flags: 0 } branch
                && await SelectAsync(run, table.Table, branch.Uri, found) == Found)
            {
                run.Branches[i] = ToTarget(run, found[0]);
                ContactXavps.Restore(run, settings.Usrloc, found[0], isBranch: true);
                AppendBranches(run, found, first: 1);
                code = Found;
            }
        }

        return code;
    }

    // Leaves in the list the bindings to use. As in Kamailio, a database that fails has none.
    private ValueTask<int> SelectAsync(Run run, LocationTable table, Text uri, List<Binding> bindings)
    {
        bindings.Clear();
        MessageWriter aor = run.State<RegistrarState>().Aor;
        bool isUri = SipUri.TryParse(uri.Span, out SipUri parts);
        if (isUri && parts.Gr is { IsPresent: true, IsEmpty: true })
        {
            Text user = run.Arena.Copy(parts.User.Of(uri.Span), Origin.Message);
            return Gruu.TrySplitTemporary(user, out Text ruid, out uint hash)
                ? FilterAsync(run, Gruu.ReadTemporaryAsync(run, settings.Store, table, ruid, hash), uri, parts.Gr)
                : new(Refuse(run, uri));
        }

        if (!isUri || AorReader.Read(uri.Span, parts, settings, aor) is not null)
        {
            return new(Refuse(run, uri));
        }

        ValueTask<bool> reading = settings.Store.ReadAsync(run, table, aor.Written, bindings);
        return reading.IsCompletedSuccessfully
            ? new(Filter(run, uri, parts.Gr))
            : FilterAsync(run, reading, uri, parts.Gr);
    }

    private async ValueTask<int> FilterAsync(Run run, ValueTask<bool> reading, Text uri, Extent gr) =>
        await reading ? Filter(run, uri, gr) : NotFound;

    private int Filter(Run run, Text uri, Extent gr)
    {
        RegistrarState state = run.State<RegistrarState>();
        if (!gr.IsEmpty)
        {
            Gruu.KeepInstance(state.Bindings, gr.Of(uri.Span), state.Aor);
        }

        Span<Binding> bindings = CollectionsMarshal.AsSpan(state.Bindings);
        uint now = settings.UsesExpired ? 0 : Binding.Now(run.Server);
        uint flags = (settings.LookupFilter & 1) != 0 ? (uint)settings.Override(run, "rlf_bflags").Number : 0;
        bool needsConnection = (settings.LookupFilter & 2) != 0 || settings.HidesLost;
        bool filtersByMethod = settings.FiltersByMethod && run.Message.ToTag.IsEmpty;
        int code = NotFound;
        int count = 0;
        foreach (ref readonly Binding binding in bindings)
        {
            if (!binding.IsLive(now)
                || (flags != 0 && (binding.BranchFlags & flags) == 0)
                || (needsConnection && binding.HasLostConnection(run.Server)))
            {
                continue;
            }

            code = MethodNotAllowed;
            if (!filtersByMethod || (binding.Methods & (uint)run.Message.Method) != 0)
            {
                bindings[count++] = binding;
            }
        }

        run.Note($"{uri} has {bindings.Length} binding{(bindings.Length == 1 ? "" : "s")}, {count} usable");

        // RFC 5627 6.1: a request for a GRUU is not forked.
        CollectionsMarshal.SetCount(
            state.Bindings, settings.AppendsBranches && !gr.IsPresent ? count : Math.Min(count, 1));
        return count > 0 ? Found : code;
    }

    private static int Refuse(Run run, Text uri) => run.Fail($"`{uri}` is not an address of record", Fault);

    private void Aim(Run run, in Binding binding)
    {
        Target first = ToTarget(run, binding);
        first.Flags |= run.Target.Flags;
        first.Socket ??= run.Target.Socket;
        run.Target = first;
        run.Marks |= MessageMarks.UriIsNew;
        ContactXavps.Restore(run, settings.Usrloc, binding, isBranch: false);
        if (settings.RecordXavp is not null)
        {
            ContactXavps.Describe(run, settings, binding, Binding.Now(run.Server));
        }
    }

    private void AppendBranches(Run run, List<Binding> bindings, int first)
    {
        for (int i = first; i < bindings.Count && run.AppendBranch(ToTarget(run, bindings[i])); i++)
        {
            ContactXavps.Restore(run, settings.Usrloc, bindings[i], isBranch: true);
        }
    }

    private Target ToTarget(Run run, in Binding binding)
    {
        Text path = binding.Path;
        if (settings.SkipsOwnPath
            && PathVector.TrySplit(path, out Text own, out Text rest)
            && SipUri.TryParse(own.Span, out SipUri parts)
            && run.Program.Sockets.IsMyself(own.Span, parts))
        {
            path = rest;
        }

        return new Target
        {
            Uri = binding.Uri,
            DestinationUri = !path.IsEmpty && PathVector.TrySplit(path, out Text hop, out _) ? hop : binding.Received,
            Path = path,
            Q = binding.Q,
            Socket = binding.SocketIn(run.Program),
            Flags = binding.BranchFlags,
            Instance = binding.Instance,
            RegId = binding.RegId,
            ConnectionId = binding.ConnectionId,
            Ruid = binding.Ruid,
            UserAgent = binding.UserAgent,
        };
    }
}
