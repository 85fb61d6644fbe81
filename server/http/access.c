/* Who gets in. A page of another site must not use the daemon through its visitor's browser, either
 * openly, which its Origin shows, or by pointing its own name at us, which its Host shows. */
#include "http/exchange.h"

#include <arpa/inet.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

enum { NAME_SIZE = 256 };

typedef struct {
    char name[NAME_SIZE]; /* with no brackets */
    char port[8];         /* empty if none is given */
} authority;

static bool parse_authority(const char *text, size_t length, authority *parsed) {
    const char *end = text + length;
    bool bracketed = length > 0 && *text == '[';
    const char *name = text + bracketed;
    const char *name_end = memchr(name, bracketed ? ']' : ':', (size_t)(end - name));
    if (!name_end && bracketed) {
        return false;
    }
    name_end = name_end ? name_end : end;
    const char *rest = name_end + bracketed;
    size_t digits = rest < end ? (size_t)(end - rest) - 1 : 0;
    if (name_end == name || name_end - name >= NAME_SIZE || digits > 5 ||
        (rest < end && (*rest != ':' || strspn(rest + 1, "0123456789") < digits))) {
        return false;
    }
    *parsed = (authority){0};
    memcpy(parsed->name, name, (size_t)(name_end - name));
    memcpy(parsed->port, end - digits, digits);
    return true;
}

static bool is_listed(const char *list, const authority *host) {
    for (const char *next = list; next && *(next += strspn(next, ", "));) {
        size_t length = strcspn(next, ", ");
        authority allowed;
        if (parse_authority(next, length, &allowed) && strcasecmp(allowed.name, host->name) == 0) {
            return true;
        }
        next += length;
    }
    return false;
}

static bool is_our_name(const es_http_options *options, const authority *host) {
    struct in_addr v4;
    struct in6_addr v6;
    char machine[HOST_NAME_MAX + 1] = "";
    if (strcasecmp(host->name, "localhost") == 0 || strcasecmp(host->name, options->host) == 0 ||
        is_listed(options->allowed_hosts, host)) {
        return true;
    }
    if (inet_pton(AF_INET, host->name, &v4) == 1) {
        return !options->is_loopback || ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    if (inet_pton(AF_INET6, host->name, &v6) == 1) {
        return !options->is_loopback || IN6_IS_ADDR_LOOPBACK(&v6);
    }
    return !options->is_loopback && gethostname(machine, sizeof machine - 1) == 0 &&
           strcasecmp(host->name, machine) == 0;
}

static bool is_same_site(const char *origin, const authority *host) {
    bool secure = strncasecmp(origin, "https://", 8) == 0;
    if (!secure && strncasecmp(origin, "http://", 7) != 0) {
        return false;
    }
    const char *rest = origin + (secure ? 8 : 7);
    const char *usual = secure ? "443" : "80";
    authority site;
    return parse_authority(rest, strlen(rest), &site) && strcasecmp(site.name, host->name) == 0 &&
           strcmp(site.port[0] ? site.port : usual, host->port[0] ? host->port : usual) == 0;
}

bool es_check_site(es_exchange *exchange) {
    const es_http_options *options = &exchange->http->options;
    const char *header = exchange->authority[0] ? exchange->authority : es_header(exchange, "Host");
    const char *origin = es_header(exchange, "Origin");
    authority host;
    bool has_host = header && parse_authority(header, strlen(header), &host);
    if (origin && !(has_host && is_same_site(origin, &host))) {
        es_reply_error(exchange, MHD_HTTP_FORBIDDEN,
                       "the request's Origin is another site; a proxy must pass on the Host "
                       "header with its port");
        return false;
    }
    if (header && !options->tokens && !(has_host && is_our_name(options, &host))) {
        es_reply_error(exchange, MHD_HTTP_FORBIDDEN,
                       "the request's Host is not a name of this daemon; its operator can add the "
                       "name with --allow-host, or use --tokens");
        return false;
    }
    return true;
}

bool es_identify_user(es_exchange *exchange) {
    es_tokens *tokens = exchange->http->options.tokens;
    if (!tokens) {
        exchange->user = (es_user){.name = "anonymous", .is_admin = true};
        return true;
    }
    const char *header = es_header(exchange, "Authorization");
    bool is_bearer = header && strncasecmp(header, "Bearer ", 7) == 0;
    if (is_bearer) {
        const char *token = header + 7 + strspn(header + 7, " ");
        size_t length = strlen(token);
        while (length > 0 && (token[length - 1] == ' ' || token[length - 1] == '\t')) {
            length--;
        }
        if (es_tokens_find(tokens, token, length, &exchange->user)) {
            return true;
        }
    }
    es_reply_error(exchange, MHD_HTTP_UNAUTHORIZED, "%s",
                   is_bearer ? "the token is not known here"
                             : "this daemon needs a token, sent as `Authorization: Bearer TOKEN`");
    es_reply_header(exchange, "WWW-Authenticate", "Bearer realm=\"elascat\"");
    return false;
}
