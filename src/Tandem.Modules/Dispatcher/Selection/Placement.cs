using Tandem.Modules.Core;

namespace Tandem.Modules.Dispatcher;

/// <summary>Where in the request a chosen destination goes.</summary>
internal enum Placement
{
    /// <summary>Only on the failover list.</summary>
    Nowhere,
    DestinationUri,

    /// <summary>The Request-URI, from its host on.</summary>
    RequestUri,
}

internal static class Placements
{
    /// <summary>Logs a failure.</summary>
    /// <param name="socket">Null leaves the request's.</param>
    public static bool Apply(this Placement placement, Run run, Text uri, ListenSocket? socket)
    {
        if (placement == Placement.Nowhere)
        {
            return true;
        }

        if (!SipUri.TryParse(uri.Span, out SipUri parts) || !parts.IsSip)
        {
            run.Error($"the destination `{uri}` is not a SIP URI");
            return false;
        }

        if (placement == Placement.DestinationUri)
        {
            run.Target.DestinationUri = uri;
            run.Marks |= MessageMarks.UriIsNew;
        }
        else if (!ReplaceDomain(run, uri, parts))
        {
            return false;
        }

        run.Target.Socket = socket ?? run.Target.Socket;
        return true;
    }

    /// <summary>Adds a branch for a destination, and leaves the request as it is. Logs a failure.</summary>
    public static bool Fork(this Placement placement, Run run, Destination destination)
    {
        (Target own, MessageMarks marks) = (run.Target, run.Marks);
        run.Target = new Target { Uri = own.Uri };
        placement = placement == Placement.Nowhere ? Placement.DestinationUri : placement;
        bool isAdded = placement.Apply(run, destination.Uri, destination.Socket) && run.AppendBranch(run.Target);
        (run.Target, run.Marks) = (own, marks);
        return isAdded;
    }

    private static bool ReplaceDomain(Run run, Text uri, in SipUri parts)
    {
        Text Part(Extent extent) => uri.Slice(extent.Start, extent.Length);
        if (!UriParts.TryRead(run, out UriParts request))
        {
            return false;
        }

        // The parameters of a tel URI belong to its number.
        bool isNumber = request.Host.IsEmpty;
        return (request with
        {
            User = request.User.IsEmpty ? Part(parts.User) : request.User,
            Host = Part(parts.Host),
            Port = Part(parts.PortText),
            Parameters = isNumber ? request.Parameters : Part(parts.Parameters),
            Headers = Part(parts.Headers),
        }).WriteTo(run);
    }
}
