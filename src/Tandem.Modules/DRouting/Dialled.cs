namespace Tandem.Modules.DRouting;

/// <summary>The parts of a Request-URI that go on to a gateway.</summary>
internal readonly record struct Dialled(Text Number, Text Password, Text Parameters, Text Headers)
{
    public static bool TryRead(Run run, out Dialled dialled)
    {
        dialled = default;
        if (!run.TryParseUri(out SipUri uri))
        {
            return false;
        }

        uri = run.Settings.Interpret(uri);
        Text whole = run.Target.Uri;
        Text Part(Extent extent) => extent.IsPresent ? whole.Slice(extent.Start, extent.Length) : default;

        // As in Kamailio, with user=phone the number's own parameters take the place of the URI's.
        Text number = Part(uri.Subscriber);
        Text own = Part(uri.User) is var user && user.Length > number.Length ? user[(number.Length + 1)..] : default;
        dialled = new Dialled(
            number, Part(uri.Password), uri.IsSip && uri.IsPhone ? own : Part(uri.Parameters), Part(uri.Headers));
        return true;
    }
}
