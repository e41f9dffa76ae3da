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
    public int Lookup(Run run, TableName table, Text uri = default)
    {
        int code = Select(run, table.Table, uri.IsEmpty ? run.Target.Uri : uri, out ReadOnlySpan<Binding> found);
        if (code == Found)
        {
            Target first = ToTarget(run, found[0]);
            first.Flags |= run.Target.Flags;
            first.Socket ??= run.Target.Socket;
            run.Target = first;
            run.Marks |= MessageMarks.UriIsNew;
            ContactXavps.Restore(run, settings.Usrloc, found[0], isBranch: false);
            if (settings.RecordXavp is not null)
            {
                ContactXavps.Describe(run, settings, found[0], Binding.Now(run.Server));
            }

            AppendBranches(run, found[1..]);
        }

        return code;
    }

    /// <summary>As <c>lookup()</c>, but every binding becomes a branch, and the Request-URI stays.</summary>
    [Function("lookup_to_dset", Routes.Request | Routes.Failure)]
    public int LookupToBranches(Run run, TableName table, Text uri = default)
    {
        int code = Select(run, table.Table, uri.IsEmpty ? run.Target.Uri : uri, out ReadOnlySpan<Binding> found);
        AppendBranches(run, found);
        return code;
    }

    /// <summary>Looks up the Request-URI, and each branch that is only a URI. Succeeds if any is found.</summary>
    [Function("lookup_branches", Routes.Request | Routes.Failure)]
    public int LookupBranches(Run run, TableName table)
    {
        int given = run.Branches.Count;
        int code = Lookup(run, table);
        for (int i = 0; i < given; i++)
        {
            if (run.Branches[i] is { DestinationUri.IsEmpty: true, Path.IsEmpty: true, Socket: null, Flags: 0 } branch
                && Select(run, table.Table, branch.Uri, out ReadOnlySpan<Binding> found) == Found)
            {
                run.Branches[i] = ToTarget(run, found[0]);
                ContactXavps.Restore(run, settings.Usrloc, found[0], isBranch: true);
                AppendBranches(run, found[1..]);
                code = Found;
            }
        }

        return code;
    }

    private int Select(Run run, LocationTable table, Text uri, out ReadOnlySpan<Binding> found)
    {
        found = default;
        RegistrarState state = run.State<RegistrarState>();
        if (!SipUri.TryParse(uri.Span, out SipUri parts) || !TryRead(table, uri.Span, parts, state))
        {
            return run.Fail($"`{uri}` is not an address of record", Fault);
        }

        Span<Binding> bindings = CollectionsMarshal.AsSpan(state.Bindings);
        uint now = settings.UsesExpired ? 0 : Binding.Now(run.Server);
        uint flags = settings.LookupFilter == 1 ? (uint)settings.Override(run, "rlf_bflags").Number : 0;
        bool filtersByMethod = settings.FiltersByMethod && run.Message.ToTag.IsEmpty;
        int code = NotFound;
        int count = 0;
        foreach (ref readonly Binding binding in bindings)
        {
            if (!binding.IsLive(now) || (flags != 0 && (binding.BranchFlags & flags) == 0))
            {
                continue;
            }

            code = MethodNotAllowed;
            if (!filtersByMethod || (binding.Methods & (uint)run.Message.Method) != 0)
            {
                bindings[count++] = binding;
            }
        }

        // RFC 5627 6.1: a request for a GRUU is not forked.
        found = bindings[..(settings.AppendsBranches && !parts.Gr.IsPresent ? count : Math.Min(count, 1))];
        return count > 0 ? Found : code;
    }

    private bool TryRead(LocationTable table, ReadOnlySpan<byte> uri, in SipUri parts, RegistrarState state)
    {
        if (parts.Gr is { IsPresent: true, IsEmpty: true })
        {
            return Gruu.TryReadTemporary(table, parts.User.Of(uri), state.Bindings);
        }

        if (AorReader.Read(uri, parts, settings, state.Aor) is not null)
        {
            return false;
        }

        table.Read(state.Aor.Written, state.Bindings);
        if (parts.Gr.IsPresent)
        {
            Gruu.KeepInstance(state.Bindings, parts.Gr.Of(uri), state.Aor);
        }

        return true;
    }

    private void AppendBranches(Run run, ReadOnlySpan<Binding> bindings)
    {
        for (int i = 0; i < bindings.Length && run.AppendBranch(ToTarget(run, bindings[i])); i++)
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
            Ruid = binding.Ruid,
            UserAgent = binding.UserAgent,
        };
    }
}
