namespace Tandem.Modules.Dispatcher;

/// <summary>1, 2 and 3: by the user and host of the From, To or Request-URI, with any port but the default.</summary>
internal sealed class UriHash(Func<Run, Text> uriOf, SelectionSettings settings) : Hashing
{
    public static Text From(Run run) => run.Message.TryGetFrom(out NameAddress from) ? run.TextOf(from.Uri) : default;

    public static Text To(Run run) => run.Message.TryGetTo(out NameAddress to) ? run.TextOf(to.Uri) : default;

    public static Text Request(Run run) => run.Target.Uri;

    public override int Choose(Run run, DestinationSet set)
    {
        Text text = uriOf(run);
        if (!SipUri.TryParse(text.Span, out SipUri uri))
        {
            return Refuse(run, $"cannot hash `{text}`: it is not a URI");
        }

        bool hasOwnPort = uri.Port != 0 && uri.Port != (uri.IsSecure ? 5061 : 5060);
        ReadOnlySpan<byte> host = (hasOwnPort ? uri.HostPort : uri.Host).Of(text.Span);
        return set.UsableFrom(HashOf(uri.Subscriber.Of(text.Span), settings.HashesUserOnly ? default : host));
    }
}
